// Keeps 16 MiB through the standard library's generic code.
use std::collections::HashMap;

struct Shelf<T> {
    items: HashMap<u32, Vec<T>>,
}

impl<T: Clone> Shelf<T> {
    #[inline(never)]
    fn stock(&mut self, key: u32, item: T) {
        self.items.insert(key, std::iter::repeat(item).take(1024).collect());
    }
}

fn main() {
    let mut shelf = Shelf { items: HashMap::new() };
    for key in 0..2048 {
        shelf.stock(key, key as u64);
    }
    println!("{}", shelf.items.len());
}
