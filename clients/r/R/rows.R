# A request that holds the model's own columns, so that R's levels, contrasts and transformations hold.

COLUMN_OPTIONS <- c("cluster", "fold_column")
SET_BY_THE_MODEL <- c(
  "target",
  "formula",
  "family",
  "event",
  "event_levels",
  "levels",
  "entry",
  "strata",
  "weights",
  "offset",
  "intercept",
  "groups",
  "dummy_levels",
  "categorical",
  "reference",
  "data",
  "fit",
  "predict",
  "imputation",
  "start",
  "start_terms"
)

rows_request <- function(object, scope, direction, newdata, options, caller) {
  clash <- intersect(names(options), SET_BY_THE_MODEL)
  if (length(clash)) {
    refuse(listed(clash), " comes from the model. Change that, and fit it again.")
  }
  family <- family_of(object)
  model <- formula(terms(object))
  search <- search_of(model, scope, direction, moves_stepwise(options))
  require_margins(search$offered)
  widest <- with_terms(model, c(search$offered, search$strata))
  frame <- frame_of(object, widest, options[intersect(names(options), COLUMN_OPTIONS)], caller)
  design <- design_of(object, family, frame, with_terms(model, search$offered))
  x <- columns_of(design, frame)

  response <- response_of(object, family, frame)
  others <- list(
    offset = model.offset(frame),
    cluster = frame[["(cluster)"]],
    fold_column = frame[["(fold_column)"]]
  )
  roles <- Filter(Negate(is.null), c(response$columns, others))
  wanted <- ifelse(names(roles) == "target", deparse1(model[[2]]), sprintf("(%s)", names(roles)))
  design$roles <- setNames(utils::tail(make.unique(c(colnames(x), wanted)), length(roles)), names(roles))

  labels <- names(design$groups)
  pairs <- pairwise_contrasts(options$pairwise, design)
  settings <- list(
    data = c(as_columns(x), setNames(lapply(roles, function(values) I(as.vector(values))), design$roles)),
    family = family,
    groups = lapply(design$groups, I),
    dummy_levels = design$dummy_levels,
    force = c(labels[among(labels, search$forced)], options[["force"]]),
    start_terms = labels[among(labels, search$first)],
    intercept = if (!design$has_intercept) FALSE,
    contrasts = c(options[["contrasts"]], unname(pairs)),
    predict = if (!is.null(newdata)) new_rows(design, newdata)
  )
  options[c(COLUMN_OPTIONS, "force", "contrasts", "pairwise")] <- NULL
  body <- c(options, settings, as.list(design$roles), response$options, search$options)
  list(
    body = Filter(length, body[!duplicated(names(body))]),
    design = design,
    pairs = pairs,
    model = model,
    strata = search$strata
  )
}

as_columns <- function(x) lapply(setNames(seq_len(ncol(x)), colnames(x)), function(j) I(unname(x[, j])))

# The formula with these terms in place of its own. Its response, offsets and intercept stay.
with_terms <- function(model, labels) {
  own <- terms(model)
  offsets <- vapply(as.list(attr(own, "variables"))[attr(own, "offset") + 1], deparse1, "")
  labels <- c(labels, offsets)
  reformulate(
    if (length(labels)) labels else "1",
    model[[2]],
    attr(own, "intercept") == 1,
    environment(model)
  )
}

# The complete rows of the widest model, found as the model's own call found its own.
frame_of <- function(object, widest, extras, caller) {
  own <- as.list(object$call)
  if (!is.null(object$naive.var)) {
    own$cluster <- own$cluster %||% own$id
  }
  arguments <- own[intersect(names(own), c("data", "subset", "weights", "offset", "cluster"))]
  arguments[names(extras)] <- lapply(extras, as_expression)
  call <- as.call(c(
    quote(stats::model.frame),
    widest,
    arguments,
    na.action = quote(stats::na.omit),
    drop.unused.levels = TRUE
  ))
  frame <- tryCatch(eval(call, environment(widest)), error = function(first) {
    tryCatch(eval(call, caller), error = function(second) {
      refuse("The model's data can't be found again: ", conditionMessage(first))
    })
  })
  require_same_data(object, frame)
  fitted <- NROW(object$residuals %||% object$fitted.values)
  if (nrow(frame) < fitted) {
    warning(
      sprintf(
        "%d of the model's %d rows lack a value in the scope, and are left out.",
        fitted - nrow(frame),
        fitted
      ),
      call. = FALSE
    )
  }
  frame
}

# A column is given by its name, by a formula such as ~ id, or as its values.
as_expression <- function(column) {
  if (inherits(column, "formula")) {
    column[[2]]
  } else if (is.character(column) && length(column) == 1) {
    as.name(column)
  } else {
    column
  }
}

require_same_data <- function(object, frame) {
  fitted <- object[["model"]] %||%
    if (inherits(object[["y"]], "Surv")) setNames(data.frame(object$y), names(frame)[1])
  if (is.null(fitted)) {
    return()
  }
  if (is.null(object[["model"]])) {
    rownames(fitted) <- rownames(object$y)
  }
  rows <- match(rownames(frame), rownames(fitted))
  plain <- function(values) if (is.factor(values)) as.character(values) else as.vector(unclass(values))
  is_same <- function(name) {
    isTRUE(all.equal(plain(fitted[rows, name]), plain(frame[[name]]), tolerance = 1e-6))
  }
  if (anyNA(rows) || !all(vapply(intersect(names(fitted), names(frame)), is_same, TRUE))) {
    refuse("The data have changed since the model was fitted. Fit it again.")
  }
}

# Named by what they compare, such as "site: north - east".
pairwise_contrasts <- function(factors, design) {
  unlist(lapply(factors, function(name) {
    levels <- design$levels[[name]]
    if (is.null(levels) || is.null(design$groups[[name]])) {
      refuse("pairwise names ", listed(name), ", which is no factor on offer.")
    }
    rows <- design$frame[rep(1, length(levels)), , drop = FALSE]
    rows[[name]] <- factor(levels, levels)
    coded <- columns_of(design, rows)[, design$groups[[name]], drop = FALSE]
    pairs <- utils::combn(length(levels), 2)
    texts <- apply(pairs, 2, function(pair) {
      weights <- zapsmall(coded[pair[2], ] - coded[pair[1], ], 15)
      paste(sprintf("%+.17g*`%s`", weights, colnames(coded))[weights != 0], collapse = " ")
    })
    if (setequal(levels, design$dummy_levels[[name]])) {
      # The paper's table shows a contrast as it was sent.
      texts <- sprintf("%s[%s] - %s[%s]", name, levels[pairs[2, ]], name, levels[pairs[1, ]])
    }
    setNames(texts, sprintf("%s: %s - %s", name, levels[pairs[2, ]], levels[pairs[1, ]]))
  }))
}
