package main

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

var update = flag.Bool("update", false, "rewrite the output of the examples in the docs")

const root = "../.."

func docs(t *testing.T) map[string]string {
	pages := map[string]string{}
	for _, pattern := range []string{"*.md", "docs/*.md", "docs/*/*.md"} {
		paths, _ := filepath.Glob(filepath.Join(root, pattern))
		for _, path := range paths {
			pages[path] = read(t, path)
		}
	}
	return pages
}

func read(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

var consoleBlock = regexp.MustCompile("(?s)```console\n.*?```\n")

// TestDocsExamplesRun runs the commands of every console block, and compares their output.
func TestDocsExamplesRun(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("needs sh")
	}
	for path, page := range docs(t) {
		fresh := consoleBlock.ReplaceAllStringFunc(page, func(block string) string {
			got := "```console\n"
			for line := range strings.Lines(block) {
				if command, ok := strings.CutPrefix(line, "$ "); ok {
					// TestMain has put this binary on the PATH as trafficstat.
					shell := exec.Command("sh", "-c", strings.Replace(command, "go run ./cmd/", "", 1))
					shell.Dir = root
					out, err := shell.CombinedOutput()
					if err != nil {
						t.Errorf("%s: %s: %v", path, command, err)
					}
					got += line + string(out)
				}
			}
			if got += "```\n"; got != block && !*update {
				t.Errorf("%s is out of date; run this test with -update. It shows\n%s\nbut the output is\n%s", path, block, got)
			}
			return got
		})
		if *update && fresh != page {
			if err := os.WriteFile(path, []byte(fresh), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
}

var (
	commandLine = regexp.MustCompile(`(?m)(?:^ {4}|\| |/bin/)trafficstat ([^|>#\n\\]+)`)
	shellWord   = regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)
)

// TestDocsCommandLinesParse checks the examples whose files are only illustrative.
func TestDocsCommandLinesParse(t *testing.T) {
	pages := docs(t)
	for _, c := range commands() {
		pages["help for "+c.name] = "    " + strings.Join(c.examples, "\n    ")
	}
	checked := 0
	for path, page := range pages {
		for _, match := range commandLine.FindAllStringSubmatch(page, -1) {
			words := shellWord.FindAllString(match[1], -1)
			for i := range words {
				words[i] = strings.Trim(words[i], "'\"`")
			}
			cmd, args, err := choose(words)
			if err == nil {
				flags, _ := cmd.flags()
				err = flags.Parse(args)
			}
			if checked++; err != nil && !slices.Contains(words, "--help") {
				t.Errorf("%s: trafficstat %s: %v", path, match[1], err)
			}
		}
	}
	if checked < 20 {
		t.Errorf("found only %d command lines", checked)
	}
}

func TestDocsNameEveryFlagAndWarning(t *testing.T) {
	var manual strings.Builder
	for _, page := range docs(t) {
		manual.WriteString(page)
	}
	for _, c := range commands() {
		flags, _ := c.flags()
		flags.VisitAll(func(f *pflag.Flag) {
			// The models' parameters are listed by generate --help.
			if c.name != "generate" && !strings.Contains(manual.String(), "--"+f.Name) {
				t.Errorf("no page names %s --%s", c.name, f.Name)
			}
		})
	}
	listed := read(t, root+"/docs/json.md")
	sources, _ := filepath.Glob(root + "/warning/*.go")
	for _, path := range sources {
		for _, code := range regexp.MustCompile(`Code = "(.*)"`).FindAllStringSubmatch(read(t, path), -1) {
			if !strings.Contains(listed, "`"+code[1]+"`") {
				t.Errorf("docs/json.md lacks the warning %s", code[1])
			}
		}
	}
}

func TestDocsLinksResolve(t *testing.T) {
	for path, page := range docs(t) {
		for _, link := range regexp.MustCompile(`\]\(([^)#:]+)[)#]`).FindAllStringSubmatch(page, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
				t.Errorf("%s links to %s, which is missing", path, link[1])
			}
		}
	}
}
