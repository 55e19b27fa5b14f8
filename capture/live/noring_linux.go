//go:build !cgo

package live

import "errors"

const defaultBackend = Socket

func openRing(string) (handle, error) {
	return nil, errors.New("the ring needs a build with cgo; use the socket back end, or build with CGO_ENABLED=1")
}
