# Continuously updated GMM on the household Euler equation, by R's gmm package.
# Usage: Rscript gmm.R PANEL.csv REPEATS [SIGMA2]
# The panel comes from habitcourse.simulate_panel. Giving SIGMA2 holds that parameter fixed.
suppressMessages(library(gmm))
arguments <- commandArgs(trailingOnly = TRUE)
panel <- read.csv(arguments[1])
known_sigma2 <- as.numeric(arguments[3])

key <- panel$household * 1e4 + panel$year
at <- function(column, shift) panel[[column]][match(key + shift, key)]
growth <- function(shift) log(at("consumption", shift) / at("consumption", shift - 1))
size <- function(shift) at("family_size", shift)
rows <- na.omit(data.frame(
  household = panel$household, g0 = growth(0), g1 = growth(1), g2 = growth(2),
  w1 = size(1) - size(0), w2 = size(2) - size(1),
  constant = 1, rate = panel$interest_rate, last_rate = at("interest_rate", -1),
  size_before = size(-1), size = size(0), size_next = size(1), size_later = size(2)
))
instruments <- as.matrix(rows[, -(1:6)])

moments <- function(theta, x) {
  alpha <- theta[["alpha"]]
  beta <- theta[["beta"]]
  gamma <- theta[["gamma"]]
  delta <- theta[["family_size"]]
  sigma2 <- if (is.na(known_sigma2)) theta[["sigma2"]] else known_sigma2
  a <- 1 - gamma
  A1 <- exp(sigma2 * (alpha^2 * a^2 + gamma^2 - alpha * gamma * a))
  A2 <- exp(sigma2 * (alpha^2 * a^2 + gamma^2 + a * (1 + alpha)))
  A3 <- exp(sigma2 * (1 + alpha + alpha^2) * a^2)
  x1 <- exp(delta * rows$w1 + a * (rows$g1 - alpha * rows$g0))
  x2 <- exp(delta * rows$w2 + a * (rows$g2 - alpha * rows$g1))
  residual <- beta / A1 * (1 + rows$rate) * x1 / exp(rows$g1) * (1 - alpha * beta * A1 / A2 * x2) -
    (1 - alpha * beta * x1 / A3)
  rowsum(instruments * residual, rows$household, reorder = FALSE)
}

start <- c(alpha = 0.4, beta = 0.95, gamma = 2.5, sigma2 = 0.004, family_size = 0.6)
if (!is.na(known_sigma2)) start <- start[names(start) != "sigma2"]
households <- matrix(unique(rows$household))
seconds <- numeric(as.integer(arguments[2]))
for (run in seq_along(seconds)) {
  seconds[run] <- system.time(
    fit <- gmm(moments, households, start, type = "cue", vcov = "iid", optfct = "nlminb")
  )[["elapsed"]]
}
errors <- setNames(sqrt(diag(vcov(fit))), paste0("se_", names(start)))
result <- c(coef(fit), errors, J = specTest(fit)$test[[1]], seconds = median(seconds))
cat(sprintf("%s %.10g\n", names(result), result), sep = "")
