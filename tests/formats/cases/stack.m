a = [1 1]/2; b = [1 -1]/2;
K = cat(3, a'*a, kron(a', b));
K(:,:,3) = rot90(K(:,:,2));
K(:,:,end+1) = conv2(b', b);
dilation = [2 0; 0 2];
offsets = [0 0; 0 0; 0 2; -2 0];
