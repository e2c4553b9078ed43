# Writes the files here from made-up data. Run it in this folder, with R 4 and the packages haven and bit64.
latin <- iconv("Lévis", "UTF-8", "latin1")
people <- data.frame(
  id = 1:3,
  pay = structure(c(1.5, NA, -2), label = "Hourly pay"),
  town = c("Québec's \"old\"?", latin, NA),
  sex = factor(c("m", NA, "f"), levels = c("m", "f")),
  works = c(TRUE, FALSE, NA),
  born = as.Date(c("1969-12-31", NA, "2024-02-29")),
  seen = as.POSIXct(c("2024-01-01 00:30:00", NA, "2024-07-01 12:00:00"), tz = "Europe/Paris"),
  spell = as.difftime(c(1, 2, NA), units = "weeks"),
  row.names = c("ann", "bob", "cy")
)
people$sorted <- sort(c(3, 1, 2))
people$spelt <- as.character(c(100000, 0.1 + 0.2, 123456))
people$clock <- as.POSIXlt(c("2024-03-01 10:20:30", NA, "1960-01-01 00:00:00"), tz = "UTC")
people$vote <- haven::labelled_spss(c(1, 9, -3), c(no = 2, yes = 1, refused = 9), na_values = 9, na_range = c(-9, -1))
people$items <- list(1, "a", NULL)
people$grid <- matrix(1:6, 3)
saveRDS(people, "gzip.rds")
saveRDS(people, "plain.rds", compress = FALSE)
saveRDS(people, "bzip2_version2.rds", compress = "bzip2", version = 2)
saveRDS(people, "xz.rds", compress = "xz")
saveRDS(people, "text.rds", ascii = TRUE)
writeBin(serialize(people, NULL, xdr = FALSE), "little.rds")

ids <- data.frame(short = bit64::as.integer64(c(-5, NA)), long = bit64::as.integer64(c("9007199254740993", NA)))
attr(ids, "var.labels") <- c("Short id", "Long id")
model <- lm(pay ~ id, people)
compiled <- compiler::cmpfun(function(x) for (i in x) print(function(y) sum(y, i)))
place <- new.env()
place$self <- place
save(model, compiled, place, ids, people, file = "two.RData")
save(compiled, ids, place, file = "one.RData")
saveRDS(matrix(1:4, 2), "matrix.rds")
