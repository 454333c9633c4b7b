module Filters
export BANKS
const s = √2/4
const BANKS = Dict{String, Vector{Vector{Float64}}}(
    "haar" => [[1//2, 1//2], [1//2, -1//2]],
    #= Ron and Shen =#
    "spline" => [Float64[1, 2, 1] ./ 4, s * [1, 0, -1], reverse([-1; 2; -1]) / 2sqrt(4)],
)
end
