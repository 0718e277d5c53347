// Package pages gives the heap huge pages before the libraries initialise. Page faults and early collections
// would take a quarter of a small solve, most of all in a virtual machine.
//
// Go initialises a package as soon as its imports are, so this one imports only the runtime and system calls.
package pages
