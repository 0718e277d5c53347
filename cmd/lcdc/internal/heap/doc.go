// Package heap prepares the heap of a short-lived program. The command imports it for that effect;
// no library package may. It depends on so little that it runs before the large initialisers.
package heap
