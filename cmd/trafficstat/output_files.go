package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/trafficstat/trafficstat/internal/atomicfile"
	"github.com/trafficstat/trafficstat/internal/safetext"
	"github.com/trafficstat/trafficstat/plan"
	"github.com/trafficstat/trafficstat/report"
)

// draws reports whether the result needs its figures.
func (out *output) draws() bool { return out.html != "" || out.plots != "" }

// check finds, before the inputs are read, the paths that could not be written.
func (out *output) check(env *environment, paths []string) error {
	if out.html == "-" || out.plots == "-" {
		return usagef("--html and --plots take a path, since standard output carries the result")
	}
	if out.html != "" {
		if err := out.checkPage(inputsOf(env, paths)); err != nil {
			return err
		}
	}
	if out.plots == "" {
		return nil
	}
	return cannotWrite(out.plots, probeFolder(existingAncestor(out.plots)))
}

func (out *output) checkPage(read inputFiles) error {
	if err := read.spare(out.html); err != nil {
		return err
	}
	info, err := os.Stat(out.html)
	switch {
	case err == nil && info.IsDir():
		return fmt.Errorf("cannot write %s: it is a folder; name a file such as %s", out.html, filepath.Join(out.html, "report.html"))
	case err == nil && !info.Mode().IsRegular():
		return nil
	case err == nil && !replaceable(out.html):
		// As after "--html *.pcap", with the page's name forgotten.
		return usagef("--html would replace %s, which is not a page; name a file such as report.html", out.html)
	case out.plots != "" && filepath.Dir(out.html) == filepath.Clean(out.plots):
		return nil // the folder is made with the plots
	}
	return cannotWrite(out.html, probeFolder(filepath.Dir(out.html)))
}

// replaceable reports whether a file is empty, or a page by its name or its content.
func replaceable(path string) bool {
	if strings.HasPrefix(strings.ToLower(filepath.Ext(path)), ".htm") {
		return true
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	const start = "<!doctype html"
	head, err := io.ReadAll(io.LimitReader(file, int64(len(start))))
	return err == nil && (len(head) == 0 || strings.EqualFold(string(head), start))
}

func existingAncestor(path string) string {
	for {
		if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || filepath.Dir(path) == path {
			return path
		}
		path = filepath.Dir(path)
	}
}

func probeFolder(folder string) error {
	probe, err := os.CreateTemp(folder, ".trafficstat-*.tmp")
	if err != nil {
		return err
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// cannotWrite names the user's path in place of the one that failed. It passes nil on.
func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// inputFiles knows the inputs under any name or link.
type inputFiles []fs.FileInfo

func inputsOf(env *environment, paths []string) inputFiles {
	var files inputFiles
	add := func(info fs.FileInfo, err error) {
		if err == nil && info.Mode().IsRegular() {
			files = append(files, info)
		}
	}
	if stdin, ok := env.stdin.(*os.File); ok {
		add(stdin.Stat())
	}
	for _, path := range paths {
		add(os.Stat(path))
	}
	return files
}

// spare returns an error if writing the path would replace an input.
func (files inputFiles) spare(path string) error {
	info, err := os.Stat(path)
	if err == nil && slices.ContainsFunc(files, func(input fs.FileInfo) bool { return os.SameFile(input, info) }) {
		return usagef("%s is an input, and will not be overwritten; choose another name", path)
	}
	return nil
}

// draw writes the plots and the page. The failure of one does not stop the other.
func (out *output) draw(env *environment, r *plan.Result) error {
	if !out.draws() {
		return nil
	}
	// Only now are the files within input folders known.
	var paths []string
	for _, file := range r.Trace.Files {
		paths = append(paths, file.Name)
	}
	read := inputsOf(env, paths)
	return errors.Join(out.writePlots(env, r, read), out.writePage(env, r, read))
}

func (out *output) writePage(env *environment, r *plan.Result, read inputFiles) error {
	if out.html == "" {
		return nil
	}
	if err := read.spare(out.html); err != nil {
		return err
	}
	options := report.HTMLOptions{Command: append([]string{"trafficstat"}, env.args...), Version: version()}
	return atomicfile.Write(out.html, func(w io.Writer) error { return report.HTML(w, r, options) })
}

func (out *output) writePlots(env *environment, r *plan.Result, read inputFiles) error {
	if out.plots == "" {
		return nil
	}
	type file struct {
		path    string
		content []byte
	}
	var files []file
	plots := report.Plots(r)
	if plots == nil {
		fmt.Fprintln(env.stderr, "trafficstat: this result has no figures for --plots")
	}
	for _, plot := range plots {
		if plot.Missing != "" {
			fmt.Fprintf(env.stderr, "trafficstat: %s is not drawn: %s\n", plot.Name, safetext.Line(plot.Missing))
			continue
		}
		stem := filepath.Join(out.plots, plot.Name)
		files = append(files, file{stem + ".svg", plot.SVG}, file{stem + ".csv", plot.CSV})
	}
	for _, f := range files {
		if err := read.spare(f.path); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(out.plots, 0o777); err != nil {
		return cannotWrite(out.plots, err)
	}
	for _, f := range files {
		fill := func(w io.Writer) error {
			_, err := w.Write(f.content)
			return err
		}
		if err := atomicfile.Write(f.path, fill); err != nil {
			return err
		}
	}
	return nil
}
