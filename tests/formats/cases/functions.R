qmf <- function(g, alternate = TRUE) {
  L <- length(g)
  if (alternate)
    h <- (-1)^(0:(L - 1)) * g[L:1]
  else
    h <- rev(g)
  h
}
filters <- function(name) {
  g <- switch(name,
    haar = c(1, 1) / sqrt(2),
    "d4" = c(1 + sqrt(3), 3 + sqrt(3),
             3 - sqrt(3), 1 - sqrt(3)) / (4 * sqrt(2)),
    stop("no such filter"))
  return(list(length = length(g), lpf = g, hpf = qmf(g)))
}
