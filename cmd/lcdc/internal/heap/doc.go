// Package heap readies the heap for a solve, on Linux.
package heap
