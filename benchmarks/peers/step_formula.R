# Arguments: the widest formula, and a CSV file whose last column is y. Prints seconds and the terms as JSON.
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[2], header = FALSE)
names(data) <- c(paste0("x", seq_len(ncol(data) - 1)), "y")
widest <- formula(terms(as.formula(arguments[1]), data = data))
run <- function(...) step(lm(y ~ 1, data), widest, trace = 0, ...)
invisible(run(steps = 2))  # compiles R's byte code
times <- system.time(fit <- run())
seconds <- sum(times[c("user.self", "sys.self")])
cat(sprintf("[%g, {%s}]\n", seconds, toString(sprintf('"%s": null', attr(terms(fit), "term.labels")))))
