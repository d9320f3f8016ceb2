//! Sparse bit sets: the sorted non-zero words of a bit vector that may be too long to store.

/// Bits `64 * key ..` of a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Block {
    pub key: u64,
    pub bits: u64,
}

impl Block {
    pub fn of_member(member: u32) -> Self {
        Self { key: u64::from(member / 64), bits: 1 << (member % 64) }
    }

    pub fn members(self) -> impl Iterator<Item = u32> + Clone {
        ones(self.bits).map(move |bit| self.key as u32 * 64 + bit)
    }
}

/// The positions of the set bits, lowest first.
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = u32> + Clone {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(bit)
    })
}

/// Sorts the blocks and joins those with one key.
pub(crate) fn normalise(blocks: &mut Vec<Block>) {
    blocks.sort_unstable_by_key(|block| block.key);
    blocks.dedup_by(|next, kept| {
        let same = next.key == kept.key;
        kept.bits |= if same { next.bits } else { 0 };
        same
    });
}

pub(crate) fn word_at(set: &[Block], key: u64) -> u64 {
    set.binary_search_by_key(&key, |block| block.key).map_or(0, |index| set[index].bits)
}

pub(crate) fn is_subset(small: &[Block], large: &[Block]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len()
        && small.iter().all(|block| {
            let other = rest.find(|other| other.key >= block.key);
            other.is_some_and(|other| other.key == block.key && block.bits & !other.bits == 0)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(members: &[u32]) -> Vec<Block> {
        let mut blocks = members.iter().map(|&member| Block::of_member(member)).collect();
        normalise(&mut blocks);
        blocks
    }

    #[test]
    fn subsets_are_compared_across_blocks() {
        let large = set(&[700, 3, 64, 5]);
        assert_eq!(large.iter().flat_map(|block| block.members()).collect::<Vec<_>>(), [3, 5, 64, 700]);
        assert!(is_subset(&set(&[5, 700]), &large));
        assert!(!is_subset(&set(&[5, 701]), &large));
        assert!(!is_subset(&set(&[131]), &large));
    }
}
