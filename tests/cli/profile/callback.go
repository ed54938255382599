// Goroutines call C, which calls back into Go, which calls C again: three switches of the stack.
package main

/*
#include <stdlib.h>
void goAllocate(void);
static void *volatile kept;
static void __attribute__((noinline)) keep_block(void) { kept = malloc(4096); }
static void call_back(void) { goAllocate(); }
*/
import "C"
import "sync"

//export goAllocate
func goAllocate() { C.keep_block() }

func main() {
	var group sync.WaitGroup
	for i := 0; i < 64; i++ {
		group.Add(1)
		go func() {
			defer group.Done()
			for j := 0; j < 32; j++ {
				C.keep_block()
				C.call_back()
			}
		}()
	}
	group.Wait()
}
