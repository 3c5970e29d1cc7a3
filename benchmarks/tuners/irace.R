# irace's side of contestants.py. Its argument is the number of instances.
scenario <- irace::readScenario("scenario.txt")
scenario$instances <- seq_len(as.integer(commandArgs(trailingOnly = TRUE))) - 1
scenario$digits <- 6
parameters <- irace::readParameters("parameters.txt", digits = 6)
answers <- file("stdin", open = "r")

say <- function(word, configuration) {
  cat("\n", word, vapply(configuration[1, parameters$names], as.character, ""), "\n")
  flush(stdout())
}

scenario$targetRunner <- function(experiment, scenario) {
  bound <- if (is.null(experiment$bound)) NA else experiment$bound
  say(c("RUN", experiment$instance, experiment$seed, bound), experiment$configuration)
  cost <- as.numeric(readLines(answers, n = 1))
  if (is.na(bound)) list(cost = cost) else list(cost = cost, time = cost)
}

say("BEST", irace::irace(scenario = scenario, parameters = parameters))
