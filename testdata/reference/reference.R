# Writes the *.tsv files beside it: a result's path, R's value, and a relative tolerance.
# Run it from this folder: Rscript reference.R
suppressMessages(library(AER))

exact <- 1e-9     # closed forms on both sides
iterated <- 1e-6  # both sides stop iterating near, not at, the maximum
differenced <- 1e-5  # R's value comes from finite differences

out <- NULL
begin <- function(name) out <<- file(paste0(name, ".tsv"), "w")
end <- function() close(out)
put <- function(path, value, tolerance = exact) cat(sprintf("%s\t%.15g\t%g\n", path, value, tolerance), file = out, sep = "")

named <- function(x) {
  x <- sub("(Intercept)", "intercept", x, fixed = TRUE)
  x <- sub("^I\\((\\w+\\^2)\\)$", "\\1", x)
  gsub("(city|union|married|foreign)yes", "\\1=yes", sub("factor\\((\\w+)\\)", "\\1=", x))
}
coefs <- function(stage, b, V, tolerance = exact, keep = names(b)) {
  put(sprintf("%s.coef.%s.estimate", stage, named(keep)), b[keep], tolerance)
  put(sprintf("%s.coef.%s.se", stage, named(keep)), sqrt(diag(V))[match(keep, names(b))], tolerance)
}
jacobian <- function(f, b, step = 1e-4 * abs(b)) sapply(seq_along(b), function(j) {
  h <- replace(0 * b, j, step[j])
  (8 * (f(b + h) - f(b - h)) - f(b + 2 * h) + f(b - 2 * h)) / (12 * h[j])
})
tight <- glm.control(epsilon = 1e-15, maxit = 200)
binary <- function(formula, link, data, ...) suppressWarnings(glm(formula, binomial(link), data, control = tight, ...))

women <- read.csv("../../specs/data/psid1976.csv")
women$works <- as.numeric(women$participation == "yes")
workers <- subset(women, works == 1)

begin("core")
m <- lm(log(wage) ~ city * education + I(experience^2) + factor(youngkids), workers)
coefs("ols", coef(m), vcov(m))
coefs("robust", coef(m), vcovHC(m, "HC1"))
s <- summary(m)
put(paste0("ols.stats.", c("r2", "adj_r2", "sigma", "f")), c(s$r.squared, s$adj.r.squared, s$sigma, s$fstatistic[1]))
put(paste0("ols.coef.education.", c("p", "low", "high")), c(s$coefficients["education", 4], confint(m)["education", ]))
put("ols.loglik", logLik(m))
through <- lm(hours ~ age + education - 1, women)
put(paste0("through.stats.", c("r2", "adj_r2", "f")), with(summary(through), c(r.squared, adj.r.squared, fstatistic[1])))
l <- binary(works ~ education + age + I(age^2) + youngkids, "logit", women)
coefs("logit", coef(l), vcov(l), iterated)
p <- fitted(l)
put(paste0("logit.", c("loglik", "aic", "bic")), c(logLik(l), AIC(l), BIC(l)))
put(paste0("logit.stats.", c("null_loglik", "ssr", "weighted_ssr", "squared_correlation", "wrong_predictions")),
    c(-l$null.deviance / 2, sum((women$works - p)^2), sum(residuals(l, "pearson")^2), cor(women$works, p)^2, sum(women$works != (p >= 0.5))), iterated)
held <- binary(works ~ education + age + I(age^2) + offset(-youngkids), "logit", women)
coefs("held", coef(held), vcov(held), iterated)
put(c("lr.statistic", "lr.p"), unlist(lrtest(held, l)[2, 4:5]), iterated)
put(paste0("summary.columns.wage.", c("mean", "sd", "median")), c(mean(workers$wage), sd(workers$wage), median(workers$wage)))
end()
