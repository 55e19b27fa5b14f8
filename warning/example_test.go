package warning_test

import (
	"fmt"

	"github.com/trafficstat/trafficstat/warning"
)

func ExampleHas() {
	warnings := []warning.Warning{warning.New(warning.Extrapolated, "About %d minutes would settle it.", 40)}
	fmt.Println(warning.Has(warnings, warning.Extrapolated), warning.Has(warnings, warning.CoarseSlot))
	// Output: true false
}
