//! Many short lists in one allocation.

use index_vec::Idx;
use std::marker::PhantomData;
use std::ops::Index;

pub struct Lists<I, T> {
    starts: Vec<u32>,
    items: Vec<T>,
    key: PhantomData<I>,
}

impl<I: Idx, T: Copy> Lists<I, T> {
    /// `count` lists, from pairs of a list and an item. Items keep their order.
    pub fn new(count: usize, pairs: &[(I, T)]) -> Self {
        let mut starts = vec![0_u32; count + 1];
        pairs.iter().for_each(|&(list, _)| starts[list.index()] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut items = pairs.first().map_or(Vec::new(), |&(_, any)| vec![any; pairs.len()]);
        for &(list, item) in pairs.iter().rev() {
            starts[list.index()] -= 1;
            items[starts[list.index()] as usize] = item;
        }
        Self { starts, items, key: PhantomData }
    }
}

impl<I: Idx, T> Index<I> for Lists<I, T> {
    type Output = [T];

    fn index(&self, list: I) -> &[T] {
        &self.items[self.starts[list.index()] as usize..self.starts[list.index() + 1] as usize]
    }
}
