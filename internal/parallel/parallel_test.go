package parallel

import (
	"fmt"
	"slices"
	"testing"
)

func TestTryKeepsTheOrderAndTheFirstError(t *testing.T) {
	got, err := Try(5, func(i int) (int, error) {
		if i%2 == 1 {
			return 0, fmt.Errorf("job %d", i)
		}
		return 10 * i, nil
	})
	if !slices.Equal(got, []int{0, 0, 20, 0, 40}) || err == nil || err.Error() != "job 1" {
		t.Errorf("%v, %v", got, err)
	}
}
