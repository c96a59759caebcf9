//! Stable sorting through one copy of the standard library's code. Each `sort_by` with a closure of its own would
//! add about 4 kB to the binary.

use std::cmp::Ordering;

pub fn by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let order = order(items.len(), &|one, other| compare(&items[one], &items[other]));
    arrange(order, &mut |one, other| items.swap(one, other));
}

/// Each key is worked out once.
pub fn by_key<T, K: Ord>(items: &mut [T], key: impl FnMut(&T) -> K) {
    let keys: Vec<K> = items.iter().map(key).collect();
    let order = order(keys.len(), &|one, other| keys[one].cmp(&keys[other]));
    arrange(order, &mut |one, other| items.swap(one, other));
}

/// For each place, where the item that belongs there is now.
fn order(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<usize> = (0..length).collect();
    order.sort_by(|&one, &other| compare(one, other));
    order
}

/// Follows each cycle of `order` once.
fn arrange(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut place = start;
        while order[place] != start {
            let source = std::mem::replace(&mut order[place], place);
            swap(place, source);
            place = source;
        }
        order[place] = place;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..60 {
            let items: Vec<_> = (0..length).map(|place| (random.u8(0..8), place)).collect();
            let [mut wanted, mut compared, mut keyed] = [items.clone(), items.clone(), items];
            wanted.sort_by_key(|item| item.0);
            by(&mut compared, |one, other| one.0.cmp(&other.0));
            by_key(&mut keyed, |item| item.0);
            assert_eq!([compared, keyed], [wanted.clone(), wanted]);
        }
    }
}
