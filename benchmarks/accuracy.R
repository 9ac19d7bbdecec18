# gstat's side of accuracy.py. Arguments: a table of splits, and where to write the predictions.
suppressMessages(library(gstat))
paths <- commandArgs(trailingOnly = TRUE)
formulas <- list(
  constant = z ~ 1,
  linear = z ~ u + v,
  quadratic = z ~ u + v + I(u^2) + I(u * v) + I(v^2)
)
table <- read.csv(paths[1])
table$estimate <- table$variance <- NA
for (rows in split(seq_len(nrow(table)), table$case)) {
  wells <- table[rows, ]
  wells$u <- as.vector(scale(wells$x))
  wells$v <- as.vector(scale(wells$y))
  train <- wells[wells$train == 1, ]
  formula <- formulas[[wells$trend[1]]]
  try(silent = TRUE, suppressWarnings({
    sample <- variogram(formula, ~ x + y, train)
    model <- fit.variogram(sample, vgm(c("Sph", "Exp", "Gau")))
    kriged <- krige(formula, ~ x + y, train, wells[wells$train == 0, ], model, debug.level = 0)
    table$estimate[rows[wells$train == 0]] <- kriged$var1.pred
    table$variance[rows[wells$train == 0]] <- kriged$var1.var
  }))
}
write.csv(table[table$train == 0, c("case", "estimate", "variance")], paths[2],
          row.names = FALSE, na = "nan")
