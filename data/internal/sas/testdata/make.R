# Writes the file beside this one from made-up data, with haven 2.5.1.
library(haven)
people <- data.frame(
  wage = c(0.1, 0, tagged_na("A"), -1234567.891),
  town = c("Québec", "", " Lévis", "Laval"),
  born = as.Date(c("1959-12-31", "2024-02-29", NA, "9999-12-31"))
)
attr(people$wage, "label") <- "Hourly wage"
write_sas(people, "people.sas7bdat")
