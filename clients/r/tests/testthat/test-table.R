# The paper's table, as a matrix of its cells.
table_in <- function(markdown) {
  lines <- grep("^\\|", markdown, value = TRUE)[-2]
  cells <- do.call(rbind, strsplit(substring(lines, 2), "(?<!\\\\)\\|", perl = TRUE))
  trimws(gsub("\\\\|&[a-z]+sp;|\\*\\*", "", cells), whitespace = "\\h")
}

table_of <- function(result) {
  table_in(readLines(write_report(result, tempfile(fileext = ".md")), encoding = "UTF-8"))
}

table_from_file <- function(data, ...) {
  csv <- paste(capture.output(write.csv(data, row.names = FALSE)), collapse = "\n")
  options <- c(...)
  query <- paste0(names(options), "=", curl::curl_escape(options), collapse = "&")
  service <- list(url = Sys.getenv("POSTSTEP_URL"), key = "")
  job <- parsed(call_service(service, paste0("/v1/jobs?wait=60&", query), csv))
  table_in(strsplit(as_text(fetch_result(service, job$id, "markdown")), "\n")[[1]])
}

test_that("factors, characters, logicals and their interactions give the table that a file gives", {
  needs_service()
  data <- study()
  data$arm <- c("placebo", "drug")[data$ward %% 2 + 1]
  models <- list(
    gaussian = lm(y ~ x * smokes + site * arm + noise, data),
    binomial = glm(ill == "case" ~ x * site + smokes + arm, binomial, data),
    cox = coxph(Surv(time, status) ~ x + site + smokes + arm, data)
  )
  # A file's TRUE and FALSE would be read as numbers.
  file <- transform(data, ill = as.numeric(ill == "case"), smokes = paste0("is", smokes))
  formulas <- c(
    gaussian = "y ~ x * smokes + site * arm + noise",
    binomial = "ill ~ x * site + smokes + arm",
    cox = "Surv(time, status) ~ x + site + smokes + arm"
  )
  for (family in names(models)) {
    result <- quietly(poststep(models[[family]]))
    expected <- table_from_file(
      file,
      formula = formulas[[family]],
      family = family,
      direction = "backward",
      reference = "site:west"
    )
    expect_equal(table_of(result), gsub("is(TRUE|FALSE)", "\\1", expected))
    expect_same_model(result, step(models[[family]], trace = 0))
    expect_equal(rownames(confint(result)), names(coef(result)))
    expect_output(print(summary(result)), "siteeast")
  }
})

test_that("the reference is the level that R leaves out, and other contrasts keep their columns", {
  needs_service()
  data <- study()
  labels_with <- function(fit, ...) table_of(quietly(poststep(fit, list(lower = ~site), ...)))[-1, 1]
  coded <- function(contrasts) lm(y ~ site + x, data, contrasts = list(site = contrasts))
  expect_equal(labels_with(coded("contr.SAS")), c("site", "north", "west", "east", "x"))
  expect_equal(labels_with(coded(contr.treatment(3, 2))), c("site", "east", "west", "north", "x"))
  expect_equal(labels_with(coded("contr.sum")), c("site", "site1", "site2", "x"))
  expect_equal(labels_with(coded(cbind(c(0, 1, 1), c(0, 0, 1)))), c("site", "site1", "site2", "x"))
  expect_equal(labels_with(lm(y ~ 0 + site + x, data))[2], "sitewest")
  expect_equal(labels_with(lm(y ~ site + grade, data))[5:7], c("grade", "grade.L", "grade.Q"))
  expect_equal(labels_with(lm(y ~ site + x, data, weights = 1 * (site != "west")))[2], "siteeast")
  expect_equal(labels_with(coded("contr.SAS"), pairwise = "site")[6], "Contrast: site[east] - site[west]")
})

test_that("awkward levels are counted and compared as R has them", {
  needs_service()
  data <- study()
  levels <- c("", "a, b", "a, b ", "Z\u00fcrich: 1]", NA)
  data$`the place` <- factor(rep(levels, c(10, 20, 30, 40, 50)), levels, exclude = NULL)
  table <- table_of(quietly(poststep(lm(y ~ `the place` + x, data))))
  expect_equal(table[2:7, 1], c("the place", "(blank)", "a, b", "a, b", "Z\u00fcrich: 1]", "<NA>"))
  expect_equal(table[3:7, 2], c("10", "20", "30", "40", "50"))

  levels(data$site) <- c("1 - 2", "a, b", "a")
  fit <- lm(y ~ site + x, data)
  paired <- quietly(poststep(fit, list(lower = ~site), pairwise = "site", contrasts = "2*sitea"))$contrasts
  effects <- unname(coef(fit)[2:3])
  expect_equal(paired$term[c(1, 4)], c("2*sitea", "site: a - a, b"))
  expect_equal(paired$estimate, c(2 * effects[2], effects, diff(effects)))
})

test_that("a model that goes as its estimates has its levels, without counts", {
  needs_service()
  data <- study()
  data$y <- data$y + rnorm(30)[data$ward]
  fits <- list(
    lme4::lmer(y ~ site + x + (1 | ward), data),
    nlme::lme(y ~ site + x, data, ~ 1 | ward),
    survreg(Surv(time, status) ~ site + x, data)
  )
  for (fit in fits) {
    result <- quietly(poststep(fit, list(lower = ~site)))
    table <- table_of(result)
    expect_equal(table[2:5, 1], c("site", "west", "east", "north"))
    expect_equal(table[3, 2], "0 (reference)")
    expect_equal(names(coef(result))[1:2], c("siteeast", "sitenorth"))
    expect_false("factor_without_intercept" %in% result$warnings$code)
  }
})
