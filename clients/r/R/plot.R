# A forest plot of the selective intervals beside the ordinary ones.

COLOURS <- c(selective = "#155EB8", naive = "#B8651B")

plot.poststep <- function(x, exponentiate = NULL, xlim = NULL, xlab = NULL, ...) {
  exponentiate <- exponentiate %||% has_ratios(x)
  effects <- tidy(x, exponentiate = exponentiate)
  if (!nrow(effects)) {
    refuse("Nothing was selected, so there is nothing to plot.")
  }
  null <- as.numeric(exponentiate)
  ends <- unlist(effects[grep("estimate$|conf\\.", names(effects))])
  xlim <- xlim %||% range(null, ends[is.finite(ends) & (ends > 0 | !exponentiate)])
  rows <- rev(seq_len(nrow(effects)))
  margins <- graphics::par("mai")
  margins[2] <- min(max(graphics::strwidth(effects$term, "inches")) + 0.4, graphics::par("fin")[1] / 2)
  before <- graphics::par(mai = margins)
  on.exit(graphics::par(before))
  plot(
    xlim,
    c(0.5, nrow(effects) + 0.5),
    type = "n",
    log = if (exponentiate) "x" else "",
    yaxt = "n",
    ylab = "",
    xlab = xlab %||% if (exponentiate) "Ratio" else "Effect",
    ...
  )
  graphics::axis(2, rows, effects$term, las = 1, tick = FALSE)
  graphics::abline(v = null, lty = 3)
  estimates <- if (is_corrected(x)) effects$selective.estimate else effects$estimate
  draw_intervals(
    estimates,
    effects$conf.low,
    effects$conf.high,
    rows + 0.12,
    xlim,
    COLOURS[["selective"]],
    2.5
  )
  draw_intervals(
    effects$naive.estimate,
    effects$naive.conf.low,
    effects$naive.conf.high,
    rows - 0.12,
    xlim,
    COLOURS[["naive"]],
    1
  )
  graphics::legend(
    "bottom",
    c("Allowing for the selection", "Ordinary"),
    col = COLOURS,
    lwd = c(2.5, 1),
    horiz = TRUE,
    bty = "n",
    inset = c(0, 1),
    xpd = TRUE
  )
  invisible(x)
}

# An end beyond the plot gets an arrowhead.
draw_intervals <- function(estimates, low, high, rows, limits, colour, width) {
  graphics::segments(pmax(low, limits[1]), rows, pmin(high, limits[2]), rows, col = colour, lwd = width)
  graphics::points(estimates, rows, pch = 16, col = colour)
  graphics::points(ifelse(low < limits[1], limits[1], NA), rows, pch = "<", col = colour)
  graphics::points(ifelse(high > limits[2], limits[2], NA), rows, pch = ">", col = colour)
}
