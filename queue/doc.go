// Package queue replays traffic through a buffer that drains at a constant
// rate, and solves for the least rate or buffer that meets a loss target.
//
// The slotted queue takes a series x of volumes, one a slot, and follows
//
//	W = max(0, W + x - rate)
//
// from an empty start. Volumes may be in any unit; rates are in that unit per
// slot. A slot hides the bursts within it, so slotted answers are lower bounds
// unless the slot is well under the buffer's drain time.
//
// Every answer is exact for the traffic given and has no margin for the
// traffic that follows it.
package queue
