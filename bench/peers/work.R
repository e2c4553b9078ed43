# work.R NAME: the time of a whole piece of work, without R's start and its libraries', and the coefficient on x1.
name <- commandArgs(TRUE)[1]
library(data.table)
library(fixest)
if (name == "stata") invisible(loadNamespace("haven"))
setDTthreads(2)
setFixest_nthreads(2)
setFixest_notes(FALSE)

work <- list(
  iv = function() feols(y ~ x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10 | x1 ~ z1 + z2, fread("people.csv")),
  logit = function() feglm(d ~ x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10, fread("people.csv"), binomial),
  workers = function() feols(y ~ x1 + x2 + x3 + x4 + x5 | worker + year, fread("jobs.csv"), cluster = ~worker),
  firms = function() feols(y ~ x1 + x2 + x3 + x4 + x5 | worker + firm + year, fread("jobs.csv"), cluster = ~worker),
  stata = function() feols(y ~ x1 + x2, haven::read_dta("survey.dta", col_select = c(y, x1, x2))),
  join = function() {
    joined <- merge(fread("persons.csv"), fread("incomes.csv"), by = "person", all.x = TRUE)
    feols(y ~ x1, joined[, .(y = mean(y), x1 = mean(x1)), keyby = household])
  },
  factor = function() feglm(d ~ x1 + x2 + x3 + x4 + x5 | region, fread("jobs.csv"), binomial, vcov = "iid"),
  poisson = function() fepois(count ~ x1 + x2 + x3 + x4 + x5 | firm + year, fread("jobs.csv"), vcov = "hetero"),
  groups = function() {
    jobs <- fread("jobs.csv")
    setorder(jobs, worker, year)
    jobs[, `:=`(before = shift(y), usual = mean(x2)), by = worker]
    feols(y ~ x1 + before + usual, jobs)
  }
)[[name]]
took <- system.time(table <- coeftable(work()))
cat("seconds", took[["elapsed"]], "\n")
cat("estimate", format(table[grep("x1$", rownames(table)), 1], digits = 15), "\n")
