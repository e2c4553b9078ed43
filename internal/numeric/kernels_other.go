//go:build !amd64 || purego

package numeric

// Without vector instructions, the plain kernels do all the work.

func vectorDot(_, _ []float64) (float64, int)                                { return 0, 0 }
func vectorAddDots(_, _ []float64, _ [][]float64) int                        { return 0 }
func vectorAddScaled(_ []float64, _ float64, _ []float64) int                { return 0 }
func vectorAddCombination(_, _ []float64, _ [][]float64) int                 { return 0 }
func vectorMinusAbs(_, _ []float64) int                                      { return 0 }
func vectorFinishLogistic(_, _, _, _ []float64) int                          { return 0 }
func vectorMultiply(_, _, _ []float64) int                                   { return 0 }
func vectorExp(_, _ []float64) int                                           { return 0 }
func vectorLog(_, _ []float64) int                                           { return 0 }
func vectorNormal(_, _, _ []float64) int                                     { return 0 }
func vectorAddExponentials(_ []float64, _, _, _ float64, _, _ []float64) int { return 0 }

const hasVectors = false
