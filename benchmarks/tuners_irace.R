# irace's side of tuners_peers.py. Arguments: number of instances, budget, seed.
arguments <- as.integer(commandArgs(trailingOnly = TRUE))
parameters <- irace::readParameters("parameters.txt")
costs <- file("stdin", open = "r")

say <- function(word, configuration) {
  cat("\n", word, vapply(configuration[1, parameters$names], as.character, ""), "\n")
  flush(stdout())
}

run <- function(experiment, scenario) {
  say(c("RUN", experiment$instance, experiment$seed), experiment$configuration)
  list(cost = as.numeric(readLines(costs, n = 1)))
}

scenario <- list(
  targetRunner = run,
  instances = seq_len(arguments[1]) - 1,
  maxExperiments = arguments[2],
  seed = arguments[3],
  forbiddenFile = if (file.exists("forbidden.txt")) "forbidden.txt" else "",
  logFile = ""
)
say("BEST", irace::irace(scenario = scenario, parameters = parameters))
