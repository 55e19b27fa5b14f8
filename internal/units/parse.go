// Package units reads and writes quantities as network engineers type them.
// k is 1000 and Ki is 1024; a bare size is bytes and a bare rate is bit/s.
package units

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// largest bounds every quantity, so that later arithmetic cannot overflow.
const largest = 1e18

var quantity = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)$`)

// split separates a non-negative number from the unit after it.
func split(text, examples string) (value float64, unit string, err error) {
	m := quantity.FindStringSubmatch(strings.TrimSpace(text))
	if m == nil {
		return 0, "", fmt.Errorf("it does not start with a number; write it like %s", examples)
	}
	value, err = strconv.ParseFloat(m[1], 64)
	switch {
	case err != nil || value > largest:
		return 0, "", errors.New("the number is too large")
	case value < 0:
		return 0, "", errors.New("it cannot be negative")
	}
	return value, m[2], nil
}

func unknownUnit(unit, examples string) error {
	return fmt.Errorf("unknown unit %q; write it like %s", unit, examples)
}

// cutPrefix removes a leading k, M, G or T, or Ki, Mi, Gi or Ti, in any case.
func cutPrefix(unit string) (factor float64, rest string) {
	if unit == "" {
		return 1, ""
	}
	power := float64(strings.IndexByte("kmgt", unit[0]|0x20) + 1)
	switch {
	case power == 0:
		return 1, unit
	case len(unit) > 1 && unit[1]|0x20 == 'i':
		return math.Pow(1024, power), unit[2:]
	}
	return math.Pow(1000, power), unit[1:]
}

// bitsIn returns the bits in one of the named unit.
func bitsIn(unit string) (bits float64, ok bool) {
	switch strings.ToLower(unit) {
	case "bit", "bits":
		return 1, true
	case "byte", "bytes":
		return 8, true
	case "b":
		if unit == "B" {
			return 8, true
		}
		return 1, true
	}
	return 0, false
}

func scaled(value, factor float64) (float64, error) {
	if value*factor > largest {
		return 0, errors.New("the number is too large")
	}
	return value * factor, nil
}

// ParseBytes reads a size such as 1500, 64kB, 1MiB or 512kbit.
func ParseBytes(text string) (float64, error) {
	const examples = "1500, 64kB, 1MiB or 512kbit"
	value, unit, err := split(text, examples)
	if err != nil {
		return 0, err
	}
	return bytesOf(value, unit, examples)
}

func bytesOf(value float64, unit, examples string) (float64, error) {
	factor, rest := cutPrefix(unit)
	switch {
	case unit == "m":
		return 0, errors.New(`"m" could be milliseconds or megabytes; write ms or MB`)
	case rest == "b":
		prefix := strings.TrimSuffix(unit, "b")
		return 0, fmt.Errorf("%q could be bits or bytes; write %sB or %sbit", unit, prefix, prefix)
	case rest == "":
		return scaled(value, factor)
	}
	bits, ok := bitsIn(rest)
	if !ok {
		return 0, unknownUnit(unit, examples)
	}
	return scaled(value, factor*bits/8)
}

// Buffer is a buffer in one of its three forms; the other two are zero.
type Buffer struct {
	Bytes   float64
	Packets int
	Delay   time.Duration
}

// ParseBuffer reads a buffer such as 64kB, 512kbit, 100pkt or 10ms.
func ParseBuffer(text string) (Buffer, error) {
	const examples = "64kB, 1MiB, 512kbit, 100pkt or 10ms"
	value, unit, err := split(text, examples)
	if err != nil {
		return Buffer{}, err
	}
	switch lower := strings.ToLower(unit); lower {
	case "p", "pkt", "pkts", "packet", "packets":
		if value < 1 || value != math.Floor(value) || value > math.MaxInt32 {
			return Buffer{}, errors.New("a buffer in packets is a whole number, at least 1")
		}
		return Buffer{Packets: int(value)}, nil
	default:
		if _, isTime := timeUnits[lower]; isTime && lower != "m" {
			delay, err := ParseDuration(text)
			return Buffer{Delay: delay}, err
		}
	}
	bytes, err := bytesOf(value, unit, examples)
	return Buffer{Bytes: bytes}, err
}

// ParseRate reads a rate such as 100M, 1Gbps, 2.5Gbit/s or 12MB/s, and returns bit/s.
func ParseRate(text string) (float64, error) {
	const examples = "100M, 1Gbps or 2.5Gbit/s"
	value, unit, err := split(text, examples)
	if err != nil {
		return 0, err
	}
	if value == 0 {
		return 0, errors.New("a rate must be above zero")
	}
	factor, rest := cutPrefix(unit)
	if rest == "" {
		return scaled(value, factor)
	}
	if rest == "BPS" {
		return 0, fmt.Errorf("%q could be bits or bytes a second; write it like 100Mbit/s or 100MB/s", unit)
	}
	volume, perSecond := rest, false
	for _, suffix := range []string{"/sec", "/s", "ps"} {
		if cut := len(rest) - len(suffix); cut > 0 && strings.EqualFold(rest[cut:], suffix) {
			volume, perSecond = rest[:cut], true
			break
		}
	}
	bits, ok := bitsIn(volume)
	if !ok || bits == 8 && !perSecond {
		return 0, unknownUnit(unit, examples)
	}
	return scaled(value, factor*bits)
}

var timeUnits = map[string]time.Duration{
	"ns": time.Nanosecond, "us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond,
	"usec": time.Microsecond, "ms": time.Millisecond, "msec": time.Millisecond,
	"s": time.Second, "sec": time.Second, "m": time.Minute, "min": time.Minute,
	"h": time.Hour, "d": 24 * time.Hour,
}

// ParseDuration reads a length of time such as 500us, 10ms, 5min, 1h30m or 2d.
func ParseDuration(text string) (time.Duration, error) {
	const examples = "500us, 10ms, 30s, 5min or 1h30m"
	value, unit, err := split(text, examples)
	if err != nil {
		return 0, err
	}
	if one, ok := timeUnits[strings.ToLower(unit)]; ok {
		ns := math.Round(value * float64(one))
		if ns > largest {
			return 0, errors.New("the time is too long")
		}
		return time.Duration(ns), nil
	}
	if d, err := time.ParseDuration(strings.TrimSpace(text)); err == nil {
		return d, nil
	}
	if unit == "" {
		return 0, fmt.Errorf("it needs a unit; write it like %s", examples)
	}
	return 0, unknownUnit(unit, examples)
}

// ParseRatio reads a non-negative ratio such as 1e-4, 0.01% or 1/10000.
func ParseRatio(text string) (float64, error) {
	const examples = "1e-4, 0.01% or 1/10000"
	value, unit, err := split(text, examples)
	switch {
	case err != nil:
		return 0, err
	case unit == "":
		return value, nil
	case unit == "%":
		// Moving the decimal point makes 0.1% the very same float as 1e-3.
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		return strconv.ParseFloat(fmt.Sprintf("%se%d", mantissa, power-2), 64)
	case unit[0] == '/':
		divisor, rest, err := split(unit[1:], examples)
		if err == nil && rest == "" && divisor >= 1 {
			return value / divisor, nil
		}
	}
	return 0, unknownUnit(unit, examples)
}

// ParseProbability reads a ratio that lies strictly between 0 and 1.
func ParseProbability(text string) (float64, error) {
	p, err := ParseRatio(text)
	if err == nil && (p <= 0 || p >= 1) {
		err = errors.New("it must be between 0 and 1, both excluded; for a percentage, add %")
	}
	return p, err
}
