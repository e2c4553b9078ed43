# Writes the files beside this one from made-up data, with haven 2.5.1.
library(haven)
people <- data.frame(
  wage = c(0.1, 0, tagged_na("A"), -1234567.891),
  town = c("Québec", "", " Lévis", "Laval"),
  born = as.Date(c("1959-12-31", "2024-02-29", NA, "9999-12-31")),
  seen = as.POSIXct(c("2020-01-02 03:04:05", NA, "1960-01-01 00:00:00", "1950-06-01 12:00:00"), tz = "UTC")
)
attr(people$wage, "label") <- "Hourly wage"
write_xpt(people, "people_5.xpt", version = 5, name = "PEOPLE")

names(people)[1] <- "hourly_wage_in_the_main_job"
attr(people[[1]], "label") <- "Hourly wage in the main job, before taxes and other deductions"
write_xpt(people, "people_8.xpt", version = 8, name = "people_of_the_province")
