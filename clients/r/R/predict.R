# Predictions from the selected model's ordinary fit.

predict.poststep <- function(
  object,
  newdata = NULL,
  type = c("link", "response", "lp", "risk", "probs"),
  ...
) {
  type <- match.arg(type)
  if (...length()) {
    refuse(
      "predict() takes newdata and type. For intervals that allow for the selection, give newdata to poststep()."
    )
  }
  design <- object$design
  if (is.null(design)) {
    refuse("This model went as its estimates. To predict, fit the terms in $selected.")
  }
  frame <- if (is.null(newdata)) design$frame else new_frame(design, newdata, object$selected)
  model <- object$answer$model
  coefficients <- setNames(as.numeric(model$coefficients), as.character(model$names))
  used <- intersect(names(coefficients), design$names)
  intercept <- sum(coefficients[names(coefficients) == "(intercept)"])
  x <- columns_of(design, frame)[, used, drop = FALSE]
  link <- setNames(
    intercept + c(x %*% coefficients[used]) + (model.offset(frame) %||% 0) - model$centre,
    rownames(frame)
  )
  if (type %in% c("link", "lp")) {
    return(link)
  }
  response_scale(design, link, model)
}
