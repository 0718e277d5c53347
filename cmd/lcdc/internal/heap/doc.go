// Package heap readies the heap for a solve.
package heap
