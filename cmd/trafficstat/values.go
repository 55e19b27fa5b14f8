package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/trafficstat/trafficstat/internal/units"
)

// parsedValue is a flag whose text goes through a parser.
type parsedValue[T any] struct {
	target *T
	text   string
	parse  func(string) (T, error)
}

func (v *parsedValue[T]) String() string { return v.text }
func (v *parsedValue[T]) Type() string   { return "value" }

func (v *parsedValue[T]) Set(text string) error {
	value, err := v.parse(text)
	if err != nil {
		return err
	}
	*v.target, v.text = value, text
	return nil
}

// parsedFlag declares a flag that parse reads into target. A word in back
// quotes in usage names the value in help. An empty initial text leaves target alone.
func parsedFlag[T any](flags *pflag.FlagSet, target *T, name, initial string, parse func(string) (T, error), usage string) {
	value := &parsedValue[T]{target: target, parse: parse}
	if initial != "" {
		if err := value.Set(initial); err != nil {
			panic(fmt.Sprintf("default of --%s: %v", name, err))
		}
	}
	flags.Var(value, name, usage)
}

// choicesKey is the flag annotation that lists a flag's words for completion.
const choicesKey = "choices"

// choiceFlag declares a flag that takes one of a few words.
func choiceFlag[T ~string](flags *pflag.FlagSet, target *T, name, initial string, choices []string, usage string) {
	wordFlag(flags, target, name, initial, choices, func(i int) T { return T(choices[i]) }, usage)
}

// enumFlag declares a flag whose words stand for values. The first is the default.
func enumFlag[T any](flags *pflag.FlagSet, target *T, name string, words []string, values []T, usage string) {
	wordFlag(flags, target, name, words[0], words, func(i int) T { return values[i] }, usage)
}

func wordFlag[T any](flags *pflag.FlagSet, target *T, name, initial string, words []string, value func(int) T, usage string) {
	parse := func(text string) (chosen T, err error) {
		// An exact match first: bps and Bps differ only by case.
		i := slices.Index(words, text)
		if alike := func(word string) bool { return strings.EqualFold(word, text) }; i < 0 {
			if i = slices.IndexFunc(words, alike); i < 0 || slices.ContainsFunc(words[i+1:], alike) {
				return chosen, fmt.Errorf("choose one of %s", strings.Join(words, ", "))
			}
		}
		return value(i), nil
	}
	parsedFlag(flags, target, name, initial, parse, usage+": "+strings.Join(words, "|"))
	flags.Lookup(name).Annotations = map[string][]string{choicesKey: words}
}

// listOf turns a parser of one value into a parser of a comma-separated list.
func listOf[T any](parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) ([]T, error) {
		var values []T
		for item := range strings.SplitSeq(text, ",") {
			if len(values) > 0 && len(item) > 2 && item[0] == '0' && item[1] >= '0' && item[1] <= '9' {
				return nil, errors.New("a comma separates the items of a list; write numbers without thousands separators, and with a decimal point")
			}
			value, err := parse(item)
			if err != nil {
				return nil, err
			}
			values = append(values, value)
		}
		return values, nil
	}
}

func parsePositiveDuration(text string) (time.Duration, error) {
	d, err := units.ParseDuration(text)
	if err == nil && d <= 0 {
		err = errors.New("it must be at least 1ns")
	}
	return d, err
}

// countFrom returns a parser of whole numbers from low to high.
func countFrom(low, high int) func(string) (int, error) {
	return func(text string) (int, error) {
		n, err := strconv.Atoi(text)
		if err != nil || n < low || n > high {
			return 0, fmt.Errorf("it must be a whole number from %s to %s", units.Count(low), units.Count(high))
		}
		return n, nil
	}
}
