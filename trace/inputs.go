package trace

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/trafficstat/trafficstat/internal/units"
	"github.com/trafficstat/trafficstat/warning"
)

const (
	stdinPath = "-"
	stdinName = "standard input"
)

// An input is one file or stream to read.
type input struct {
	path   string
	folder string // the folder named by the user that it was found in, if any
	size   int64
	stream bool // it can be read only once, and its size is unknown
}

func (in input) name() string {
	if in.path == stdinPath {
		return stdinName
	}
	return in.path
}

// A listing is what some paths stand for.
type listing struct {
	inputs  []input
	skipped []string // each with its reason
}

func list(paths []string) (listing, error) {
	var l listing
	if len(paths) == 0 {
		return l, errors.New("no input; name a file, a folder, or - for standard input")
	}
	stdinTaken := false
	for _, path := range paths {
		if path == stdinPath {
			if stdinTaken {
				return l, errors.New("standard input (-) can be read only once")
			}
			stdinTaken, l.inputs = true, append(l.inputs, input{path: path, stream: true})
			continue
		}
		info, err := os.Stat(path)
		if err != nil {
			return l, openError(path, err)
		}
		if info.Mode().IsRegular() && info.Size() == 0 && len(paths) > 1 { // as a capture leaves when stopped at a rotation
			l.skip(path, "empty")
			continue
		}
		if !info.IsDir() {
			l.inputs = append(l.inputs, input{path: path, size: info.Size(), stream: !info.Mode().IsRegular()})
			continue
		}
		before := len(l.inputs)
		if err := l.addFolder(path, path); err != nil {
			return l, err
		}
		if len(l.inputs) == before {
			return l, fmt.Errorf("%s: the folder holds no files to read (hidden and empty files are skipped)", path)
		}
	}
	if len(l.inputs) == 0 {
		return l, fmt.Errorf("%s: the files are all empty", traceName(paths))
	}
	return l, nil
}

// addFolder adds the files under a folder, in the order of their names.
func (l *listing) addFolder(root, folder string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return openError(folder, err)
	}
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if strings.HasPrefix(entry.Name(), ".") {
			l.skip(path, "hidden")
			continue
		}
		info, err := os.Stat(path)
		switch {
		case err != nil:
			return openError(path, err)
		case entry.IsDir():
			if err := l.addFolder(root, path); err != nil {
				return err
			}
		case !info.Mode().IsRegular():
			l.skip(path, "not a regular file")
		case info.Size() == 0:
			l.skip(path, "empty")
		default:
			l.inputs = append(l.inputs, input{path: path, folder: root, size: info.Size()})
		}
	}
	return nil
}

func (l *listing) skip(path, reason string) {
	l.skipped = append(l.skipped, fmt.Sprintf("%s (%s)", path, reason))
}

// totalSize returns the bytes to read, or 0 if that is not known.
func (l *listing) totalSize() (total int64) {
	for _, in := range l.inputs {
		if in.stream {
			return 0
		}
		total += in.size
	}
	return total
}

func (l *listing) skipWarnings() []warning.Warning {
	const named = 5
	if len(l.skipped) == 0 {
		return nil
	}
	names := strings.Join(l.skipped[:min(named, len(l.skipped))], ", ")
	if len(l.skipped) > named {
		names += fmt.Sprintf(" and %s more", units.Count(len(l.skipped)-named))
	}
	return []warning.Warning{warning.New(warning.SkippedFiles, "Skipped %s. Name a file by itself to have it read.", names)}
}

// openError names the path once, without the system call.
func openError(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// traceName names the trace of the paths.
func traceName(paths []string) string {
	name := input{path: paths[0]}.name()
	if len(paths) > 1 {
		name += fmt.Sprintf(" and %s more", units.Count(len(paths)-1))
	}
	return name
}
