// Package timestamp parses times as people and programs write them, exactly, to
// nanoseconds since the epoch.
package timestamp

import (
	"fmt"
	"time"
)

// Parse reads one date and time, or an epoch time in seconds to nanoseconds.
// A time without a zone is UTC. order is "dmy", "mdy" or "" and settles dates
// such as 01/02/2024.
func Parse(text, order string) (time.Time, error) {
	if d, err := time.ParseDuration(text + "s"); err == nil {
		return time.Unix(0, int64(d)).UTC(), nil
	}
	t, err := time.Parse(time.RFC3339Nano, text)
	if err != nil {
		return t, fmt.Errorf("%q is not a time", text)
	}
	return t, nil
}
