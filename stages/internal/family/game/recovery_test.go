package game_test

import (
	"fmt"
	"testing"

	"refit/internal/studytest"
	"refit/internal/testenv"
)

// simulatedGame adds keys and parameters to those that every game has.
func simulatedGame(model string, rows int, keys, parameters string) studytest.Simulation {
	return studytest.Simulation{
		Model: model, Rows: rows, Keys: "equations: [a ~ x + w, b ~ z + w]" + keys,
		Parameters: "a.intercept: 0.1, a.x: 1, a.w: -0.4, b.intercept: -0.2, b.z: 0.9, b.w: 0.3, rho: 0.35, " +
			parameters,
	}
}

func TestGamesRecoverTheirParameters(t *testing.T) {
	simulatedGame("nash", 1500, "", "a.b: 0.8, b.a: -1.1").Recovers(t)
	simulatedGame("stackelberg", 1500, ", leader: a", "b.a: 1.2, alpha1: 0.9, alpha0: -0.5").Recovers(t)

	recursive := simulatedGame("biprobit", 5000, "", "b.a: 0.7, b.a:w: -0.5")
	recursive.Keys = "equations: [a ~ x + w, b ~ z + w + a + a:w]"
	recursive.Recovers(t)
}

func TestGamesRecoverTheirParametersInEveryRegime(t *testing.T) {
	testenv.Long(t)
	for _, signs := range [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
		simulatedGame("nash", 5000, "", fmt.Sprintf("a.b: %v, b.a: %v", 0.8*signs[0], 1.1*signs[1])).Recovers(t)
	}
	simulatedGame("nash", 1500, ", if_no_equilibrium: mixed", "a.b: 1.2, b.a: -1").Recovers(t)
	simulatedGame("nash", 8000, ", if_two_equilibria: ~ 1", "a.b: -2, b.a: -2, equilibrium.intercept: 0.8").Recovers(t)
	simulatedGame("stackelberg", 4000, ", leader: a", "b.a: 1.2, alpha1: 0.9, alpha0: -0.5").Recovers(t)
	simulatedGame("stackelberg", 4000, ", leader: b", "a.b: -1.2, alpha1: -0.6, alpha0: 0.8").Recovers(t)
}

func BenchmarkNash(b *testing.B) {
	simulatedGame("nash", 5492, "", "a.b: -0.3, b.a: 0.3").Benchmark(b)
}

func BenchmarkStackelberg(b *testing.B) {
	simulatedGame("stackelberg", 5492, ", leader: a", "b.a: 0.3, alpha1: 0.5, alpha0: 0.2").Benchmark(b)
}
