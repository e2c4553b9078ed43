package sector_test

import (
	"testing"

	"refit/internal/studytest"
)

func simulatedWages(rows int) studytest.Simulation {
	return studytest.Simulation{
		Model: "sector_wages", Rows: rows,
		Keys: "equations: [a ~ x + w, b ~ z + w], log_wages: [ra, rb], reservation: ~ x + z, wedges: [w]",
		Parameters: "a.intercept: 0.6, a.x: 0.7, a.w: -0.4, b.intercept: 0.3, b.z: 0.8, b.w: 0.2, " +
			"reservation.intercept: 1.5, reservation.x: 0.2, reservation.z: -0.1, " +
			"theta0: 0.3, theta1: 1.4, psi: 0.65, sigma0: 0.85, sigma1: 0.5, sigma_r: 0.6, sigma_m: 0.15, " +
			"rho01: 0.5, rho0r: -0.6, rho1r: -0.45",
	}
}

func TestSectorModelsRecoverTheirParameters(t *testing.T) {
	const keys = "equations: [a ~ x + w, b ~ z + w]"
	const choice = "a.intercept: 0.1, a.x: 1, a.w: -0.4, b.intercept: -0.2, b.z: 0.9, b.w: 0.3, rho: 0.35, " +
		"psi0: 0.4, psi1: 0.7"
	const hours = choice + ", sigma0: 0.85, sigma1: 0.3"
	studytest.Simulation{Model: "sector_choice", Rows: 4000, Keys: keys, Parameters: choice}.Recovers(t)
	studytest.Simulation{Model: "sector_hours", Rows: 3000, Keys: keys, Parameters: hours}.Recovers(t)
	simulatedWages(3000).Recovers(t)
}

func BenchmarkSectorWages(b *testing.B) { simulatedWages(4000).Benchmark(b) }
