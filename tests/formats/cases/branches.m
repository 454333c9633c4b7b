function [h, g, a] = wfilt_example(N)
% Two tight banks, in the manner of LTFAT.
switch N
    case 1
        table = [1 1; 1 -1]/sqrt(2);
        offset = [0, 0];
    case {2, 3}
        table = [
            1  1 -1
            2  0  2
            1 -1 -1
        ];
        table(:, [1 3]) = table(:, [1 3])*sqrt(2)/2^2;
        table(:, 2) = table(:, 2)/2;
        offset = [-1, -1, 1];
    otherwise
        error('%s: no such filters', upper(mfilename));
end
[rows, columns] = size(table);
g = mat2cell(table, rows, ones(1, columns));
g = cellfun(@(f, at) struct('h', f(:), 'offset', at), g, num2cell(offset), ...
            'UniformOutput', 0);
if nargout > 1, h = g; end
a = 2*ones(columns, 1);
