// Package capture turns capture files, streams and gopacket sources into
// batches of time stamps and wire lengths, with header fields on request.
//
// It reads pcap, pcapng, snoop and ERF, plain or compressed with gzip, zstd,
// lz4, bzip2 or xz, all recognised by content. [Reader.Next] gives the packets
// in order; [Reader.Walk] spreads one file over several cores. Neither
// allocates per packet, and headers are decoded only when [Options] need them.
package capture
