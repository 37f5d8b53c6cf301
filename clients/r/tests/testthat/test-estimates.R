# With every term forced, the tests are the model's own Wald tests.
expect_wald <- function(object, estimates, errors, df = Inf) {
  result <- quietly(do.call(
    poststep,
    list(object, list(lower = ~ x + site), estimand = "full"),
    envir = parent.frame()
  ))
  forced <- result$coefficients[result$coefficients$forced, ]
  expect_equal(forced$term, c("x", "siteeast", "sitenorth"))
  expect_equal(forced$p.value, unname(2 * pt(-abs(estimates / errors), df)[forced$term]), tolerance = 1e-6)
  expect_equal(result$factors$name, "site")
  has_wards <- inherits(object, c("merMod", "lme", "geeglm"))
  expect_equal(result$answer$options$fit$clusters, if (has_wards) 30)
  expect_equal("few_clusters" %in% result$warnings$code, has_wards)
  result
}

test_that("other models go as their estimates, with their terms", {
  needs_service()
  data <- study()
  data <- data[order(data$ward), ]
  data$y <- data$y + rnorm(30)[data$ward]
  errors <- function(object) sqrt(diag(as.matrix(vcov(object))))
  mixed <- lme4::lmer(y ~ x + site + noise + (1 | ward), data)
  result <- expect_wald(mixed, lme4::fixef(mixed), errors(mixed))
  expect_output(print(result), "By Wald tests")
  expect_error(predict(result), "went as its estimates")
  nested <- nlme::lme(y ~ x + site + noise, data, ~ 1 | ward)
  expect_wald(nested, nlme::fixef(nested), errors(nested), 116)
  gee <- geepack::geeglm(ill == "case" ~ x + site + noise, binomial, data, id = ward)
  expect_equal(expect_wald(gee, coef(gee), errors(gee))$answer$options$fit$scale, "log")
  skewed <- glm(exp(y / 3) ~ x + site + noise, Gamma("log"), data)
  expect_wald(skewed, coef(skewed), errors(skewed), 145)
  weibull <- survreg(Surv(time, status) ~ x + site + noise, data)
  expect_wald(weibull, coef(weibull), errors(weibull)[1:5])
  expect_error(poststep(mixed, ~ . + z), "model of all the terms")
})

test_that("imputed analyses are pooled as mice pools them", {
  needs_service()
  data <- study()[c("y", "x", "site", "noise")]
  data$x[1:30] <- NA
  analyses <- with(mice::mice(data, 20, maxit = 1, printFlag = FALSE, seed = 1), lm(y ~ x + site + noise))
  pooled <- mice::pool(analyses)
  figures <- pooled$pooled
  result <- expect_wald(
    pooled,
    setNames(figures$estimate, figures$term),
    sqrt(figures$t),
    min(figures$df[-1])
  )
  expect_equal(
    expect_wald(
      analyses,
      setNames(figures$estimate, figures$term),
      sqrt(figures$t),
      min(figures$df[-1])
    )$path,
    result$path
  )
  rm(analyses)
  expect_error(poststep(pooled), "before pool")
})
