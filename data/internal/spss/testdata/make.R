# Writes the files here from made-up data. Run it in this folder, with R 4 and the package haven.
library(haven)
people <- tibble::tibble(
  hourly_pay_in_dollars = labelled(c(1.5, NA, -2), label = "Rémunération"),
  vote = labelled_spss(c(1, 9, -3), c(no = 2, yes = 1, refused = 9), na_values = 9, na_range = c(-9, -1)),
  sex = labelled_spss(c("m", "x", "f"), c(male = "m"), na_values = "x"),
  essay = c(paste0(strrep("é", 300), "end"), "", "short"),
  born = as.Date(c("1969-12-31", NA, "2024-02-29")),
  seen = as.POSIXct(c("2024-01-01 00:30:00", NA, "1960-07-01 12:00:00"), tz = "UTC"),
  lunch = hms::hms(c(45000, NA, 1))
)
write_sav(people, "plain.sav", compress = "none")
write_sav(people, "bytecode.sav", compress = "byte")
write_sav(people, "zlib.zsav", compress = "zsav")
