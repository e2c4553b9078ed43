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
binary <- function(formula, link, data, ...) suppressWarnings(do.call(glm, list(formula, binomial(link), data, control = tight, ...)))

women <- read.csv("../../../specs/data/psid1976.csv")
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

begin("binary")
f <- works ~ education + age + I(age^2) + youngkids + city
l <- binary(f, "logit", women)
b <- coef(l)
coefs("cov[robust]", b, sandwich(l) * 753 / 752, iterated)
coefs("cov[opg]", b, vcovOPG(l), iterated)
coefs("cluster", b, vcovCL(l, women["age"], type = "HC0"), iterated)
coefs("two_way", b, vcovCL(l, women[c("age", "experience")], type = "HC0"), iterated)
weighted <- binary(f, "logit", women, weights = women$hage)
coefs("weighted", coef(weighted), sandwich(weighted) * 753 / 752, iterated)
repeated <- binary(f, "logit", women[rep(1:753, women$oldkids), ])
coefs("repeated", coef(repeated), sandwich(repeated) * nobs(repeated) / (nobs(repeated) - 1), iterated)
put(c("repeated.n", "repeated.bic"), c(nobs(repeated), BIC(repeated)))
tied <- binary(works ~ age + I(youngkids + oldkids), "logit", women)
put(c("tied.coef.oldkids.estimate", "tied.coef.youngkids.se", "tied.aic"), c(coef(tied)[3], sqrt(vcov(tied)[3, 3]), AIC(tied)), iterated)
put("profiled.profile.youngkids.1.loglik", logLik(binary(update(f, ~ . - youngkids + offset(-youngkids)), "logit", women)))
probit <- binary(f, "probit", women)
for (stage in c("scoring[scoring]", "scoring[bhhh]")) coefs(stage, coef(probit), vcov(probit), 2e-5)  # these algorithms converge slowly
small <- binary(works ~ education + age + I(age^2), "probit", women)
put("lm.statistic", anova(small, probit, test = "Rao")$Rao[2], iterated)
g <- function(b) c(b[2] * b[5] + 0.3, b[6])
J <- jacobian(g, b)
put("wald.statistic", g(b) %*% solve(J %*% vcov(l) %*% t(J), g(b)), iterated)
delta <- function(path, g, b, V) {
  J <- jacobian(g, b)
  put(paste0(path, c(".estimate", ".se")), c(g(b), sqrt(J %*% V %*% J)), differenced)
}
delta("peak.coef.age", function(b) -b[3] / (2 * b[4]), b, vcov(l))
rich <- binary(works ~ city * education + log(fincome) + age + I(age^2) + factor(youngkids > 0), "logit", women)
X <- function(...) {
  changed <- modifyList(women, eval(substitute(list(...)), women, parent.frame()))
  model.matrix(delete.response(terms(rich)), model.frame(delete.response(terms(rich)), changed, xlev = rich$xlevels))
}
chance <- function(b, x) plogis(x %*% b)
slope <- function(b, up, down, h) (chance(b, up) - chance(b, down)) / (2 * h)
effect <- function(path, g) delta(path, g, coef(rich), vcov(rich))
effect("average.effects.participation.age", function(b) mean(slope(b, X(age = age + 1e-3), X(age = age - 1e-3), 1e-3)))
effect("average.effects.participation.city=yes", function(b) mean(chance(b, X(city = "yes")) - chance(b, X(city = "no"))))
effect("elasticity.effects.participation.fincome", function(b) mean(slope(b, X(fincome = fincome * 1.0001), X(fincome = fincome * 0.9999), 1e-4) / chance(b, X())))
at <- function(e) colMeans(X(education = mean(education) + e, age = mean(age), fincome = mean(fincome)))
effect("at_mean.effects.participation.education", function(b) drop(slope(b, at(1e-3), at(-1e-3), 1e-3)))
put(paste0("odds.effects.participation.city=yes.", c("estimate", "low")), exp(c(b[6], confint.default(l)[6, 1])), iterated)
put(paste0("predictions.columns.", c("p.mean", "r.sd", "o.max")), with(list(p = predict(l, workers, "response")), c(mean(p), sd(1 - p), max(p / (1 - p)))), iterated)
end()

begin("linear")
panel <- read.csv("psid7682.csv")
f <- log(wage) ~ weeks + union + I(experience^2)
slopes <- c("weeks", "unionyes", "I(experience^2)")
m <- lm(f, panel, weights = education)
for (type in c("HC0", "HC2", "HC3")) coefs(sprintf("weighted[%s]", tolower(type)), coef(m), vcovHC(m, type))
put(c("weighted[hc0].stats.r2", "weighted[hc0].loglik"), c(summary(m)$r.squared, logLik(m)))
coefs("two_way", coef(m), vcovCL(m, panel[c("id", "experience")], type = "HC1"))
m <- lm(f, panel[rep(seq_len(nrow(panel)), panel$year - 1976), ])
coefs("repeated", coef(m), vcovHC(m, "HC3"))
few <- subset(panel, id <= 120 & (id + year) %% 5 != 0)
m <- lm(update(f, ~ . + factor(id) + factor(year) + factor(occupation)), few, weights = education)
coefs("absorbed[classical]", coef(m), vcov(m), keep = slopes)
for (type in c("HC1", "HC3")) coefs(sprintf("absorbed[%s]", tolower(type)), coef(m), vcovHC(m, type), 1e-8, keep = slopes)
put(c("absorbed[hc1].stats.adj_r2", "fitted.columns.p.sd"), c(summary(m)$adj.r.squared, sd(fitted(m))))
# Persons are nested in the clusters, so k counts 3 slopes, 7 years and 1 more occupation.
coefs("nested", coef(m), vcovCL(m, few["id"], type = "HC0") * (nrow(few) - 1) / (nrow(few) - 11), 1e-8, keep = slopes)

iv <- ivreg(log(wage) ~ education + experience + age | age + meducation * city + hage + oldkids, data = workers)
coefs("iv[classical]", coef(iv), vcov(iv))
coefs("iv[robust]", coef(iv), sandwich(iv) * 428 / 424)
coefs("iv_cluster", coef(iv), vcovCL(iv, workers["hage"], type = "HC1"))
diagnostics <- function(stage, ...) {
  d <- summary(iv, diagnostics = TRUE, ...)$diagnostics
  put(paste0(stage, ".diagnostics.", c("first_stage.education", "first_stage.experience", "exogeneity"), ".statistic"), d[1:3, 3])
  d
}
put("iv[classical].diagnostics.overid.p", diagnostics("iv[classical]")[4, 4])
invisible(diagnostics("iv[hc0]", vcov. = sandwich))
y <- log(workers$wage); X <- model.matrix(iv, "regressors"); Z <- model.matrix(iv, "instruments"); W <- X[, c(1, 4)]
rest <- function(v, on) lm.fit(on, v)$residuals
# Sanderson and Windmeijer (2016), equation 7.
e <- residuals(ivreg(education ~ experience + age | age + meducation * city + hage + oldkids, data = workers))
put("iv[classical].diagnostics.first_stage.education.conditional.statistic", (sum(rest(e, W)^2) - sum(rest(e, Z)^2)) / 4 / (sum(rest(e, Z)^2) / 421))
kappa <- min(eigen(solve(crossprod(rest(cbind(y, X[, 2:3]), Z)), crossprod(rest(cbind(y, X[, 2:3]), W))))$values)
bread <- solve(crossprod(X) - kappa * crossprod(rest(X, Z)))
b <- drop(bread %*% crossprod(X - kappa * rest(X, Z), y))
coefs("liml", b, bread * sum((y - X %*% b)^2) / 424, 1e-7)
weight <- solve(crossprod(Z * residuals(iv)))
influence <- solve(t(X) %*% Z %*% weight %*% t(Z) %*% X, t(X) %*% Z %*% weight)
b <- drop(influence %*% crossprod(Z, y)); e <- drop(y - X %*% b)
coefs("gmm", b, influence %*% crossprod(Z * e) %*% t(influence), 1e-7)
put(paste0(c("gmm", "iv[robust]"), ".diagnostics.overid.statistic"), t(e) %*% Z %*% weight %*% t(Z) %*% e, 1e-7)
coefs("control", coef(iv), vcov(iv))
put("control.coef.residual(experience).estimate", tail(lm.fit(cbind(X, rest(X[, 2:3], Z)), y)$coefficients, 1), 1e-8)
ar <- function(value) {
  full <- lm(I(log(wage) - value * education) ~ meducation + feducation, workers)
  waldtest(full, update(full, ~ 1), vcov = vcovHC(full, "HC1"))[2, 4]
}
put(c("ar.p", "ar.set.0.0", "ar.set.0.1"), c(ar(0.1), sapply(list(c(-1, 0.05), c(0.05, 1)), function(range) uniroot(function(v) ar(v) - 0.05, range, tol = 1e-13)$root)), 1e-7)
end()

begin("censored")
m <- tobit(hours ~ education + age + youngkids, right = 3000, data = women, control = survreg.control(rel.tolerance = 1e-13))
coefs("tobit", coef(m), vcov(m), iterated)
put(c("tobit.loglik", "tobit.coef.sigma.estimate", "tobit.coef.sigma.se"), c(logLik(m), m$scale, m$scale * sqrt(vcov(m)[5, 5])), iterated)
X <- model.matrix(m)
delta("effects.effects.hours.age", function(b) b[3] * mean(pnorm((3000 - X %*% b[1:4]) / exp(b[5])) - pnorm(-X %*% b[1:4] / exp(b[5]))), c(coef(m), log(m$scale)), vcov(m))
# Heckman's two steps, by Greene (2012), section 19.5.3, with the probit's observed information.
first <- binary(works ~ education + age + youngkids, "probit", women)
Z <- model.matrix(first); z <- drop(Z %*% coef(first)); q <- 2 * women$works - 1; r <- dnorm(z) / pnorm(q * z)
V1 <- solve(crossprod(Z * sqrt(r * (r + q * z))))
on <- women$works == 1; ratio <- r[on]; d <- ratio * (ratio + z[on])
second <- lm(log(wage) ~ education + experience + ratio, workers)
X <- model.matrix(second); lambda <- coef(second)[4]; s2 <- mean(residuals(second)^2) + lambda^2 * mean(d); F <- crossprod(X * d, Z[on, ])
V <- solve(crossprod(X)) %*% (s2 * crossprod(X) - lambda^2 * crossprod(X * d, X) + lambda^2 * F %*% V1 %*% t(F)) %*% solve(crossprod(X))
coefs("steps", setNames(coef(second), c(paste0("log(wage).", c("intercept", "education", "experience")), "lambda")), V, iterated)
put("steps.coef.rho.estimate", lambda / sqrt(s2), iterated)
distance <- with(workers, mahalanobis(cbind(wage, hours), c(mean(wage), mean(hours)), cov(cbind(wage, hours))))
put("after.columns.wage.mean", mean(workers$wage[rank(distance) <= 428 - floor(0.1 * 428)]))
end()
