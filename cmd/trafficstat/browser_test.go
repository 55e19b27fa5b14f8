package main

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"
)

// A browser is one tab of a headless Chromium, driven over its DevTools pipe.
type browser struct {
	t        *testing.T
	commands *os.File
	replies  *bufio.Reader
	session  string
	lastID   int

	loaded     bool
	requests   []string // the URLs that the page asked for
	complaints []string // console messages, exceptions and dialogs
}

type fields = map[string]any

func findChromium(t *testing.T) string {
	if runtime.GOOS == "windows" || testing.Short() {
		t.Skip("the browser test runs on Unix, and not with -short")
	}
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("no chromium on PATH")
	return ""
}

func startBrowser(t *testing.T) *browser {
	args := strings.Fields(`--headless --remote-debugging-pipe --disable-gpu --disable-quic --no-first-run
		--disable-background-networking --disable-component-update --disable-sync`)
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium refuses to start as root otherwise
	}
	path := findChromium(t)
	// Not t.TempDir, which fails the test if a child process is still writing there.
	profile, err := os.MkdirTemp("", "trafficstat-browser")
	check(t, err)
	theirCommands, commands, err := os.Pipe()
	check(t, err)
	replies, theirReplies, err := os.Pipe()
	check(t, err)
	process := exec.Command(path, append(args, "--user-data-dir="+profile)...)
	process.ExtraFiles = []*os.File{theirCommands, theirReplies}
	check(t, process.Start())
	theirCommands.Close()
	theirReplies.Close()
	t.Cleanup(func() {
		commands.Close() // which ends the browser
		defer time.AfterFunc(10*time.Second, func() { _ = process.Process.Kill() }).Stop()
		_ = process.Wait()
		replies.Close()
		os.RemoveAll(profile)
	})
	check(t, replies.SetReadDeadline(time.Now().Add(5*time.Minute)))

	b := &browser{t: t, commands: commands, replies: bufio.NewReader(replies)}
	var tab struct{ TargetID, SessionID string }
	check(t, json.Unmarshal(b.call("Target.createTarget", fields{"url": "about:blank"}), &tab))
	check(t, json.Unmarshal(b.call("Target.attachToTarget", fields{"targetId": tab.TargetID, "flatten": true}), &tab))
	b.session = tab.SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.call(domain+".enable", fields{})
	}
	return b
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

type devToolsMessage struct {
	ID                    int
	Method                string
	Params, Result, Error json.RawMessage
}

// receive reads one message, and keeps account of the events.
func (b *browser) receive() devToolsMessage {
	raw, err := b.replies.ReadBytes(0)
	check(b.t, err)
	var m devToolsMessage
	check(b.t, json.Unmarshal(raw[:len(raw)-1], &m))
	switch m.Method {
	case "Page.loadEventFired":
		b.loaded = true
	case "Network.requestWillBeSent":
		var event struct{ Request struct{ URL string } }
		check(b.t, json.Unmarshal(m.Params, &event))
		b.requests = append(b.requests, event.Request.URL)
	case "Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown", "Page.javascriptDialogOpening":
		b.complaints = append(b.complaints, string(m.Params))
	}
	return m
}

func (b *browser) call(method string, params fields) json.RawMessage {
	b.lastID++
	command := fields{"id": b.lastID, "method": method, "params": params}
	if b.session != "" {
		command["sessionId"] = b.session
	}
	raw, err := json.Marshal(command)
	check(b.t, err)
	_, err = b.commands.Write(append(raw, 0))
	check(b.t, err)
	for {
		if m := b.receive(); m.ID == b.lastID && m.Error != nil {
			b.t.Fatalf("%s: %s", method, m.Error)
		} else if m.ID == b.lastID {
			return m.Result
		}
	}
}

func (b *browser) open(url string, width int) {
	b.call("Emulation.setDeviceMetricsOverride", fields{"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false})
	b.loaded, b.requests = false, nil
	b.call("Page.navigate", fields{"url": url})
	for !b.loaded {
		b.receive()
	}
}

// evaluate returns the value of a JavaScript expression.
func evaluate[T any](b *browser, expression string) T {
	var reply struct {
		Result           struct{ Value T }
		ExceptionDetails json.RawMessage
	}
	check(b.t, json.Unmarshal(b.call("Runtime.evaluate", fields{"expression": expression, "returnByValue": true}), &reply))
	if reply.ExceptionDetails != nil {
		b.t.Fatalf("%s: %s", expression, reply.ExceptionDetails)
	}
	return reply.Result.Value
}
