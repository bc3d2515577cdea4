//! Finds which axis of a saved array is which. NumPy users put the drops first, and MATLAB users last.

use crate::C64;
use crate::files::{FileError, quoted};
use ndarray::{ArrayD, ArrayViewD};

/// An axis that the study needs: its name, and its length if that is known.
pub(crate) type Wanted = (&'static str, Option<usize>);

/// Where the wanted axes lie in an array.
#[derive(Debug)]
pub(crate) struct Axes {
    /// For each wanted axis, the array's axes that make it, the slowest first. None do if its length is 1.
    sources: Vec<Vec<usize>>,
    /// The name of each of the array's axes; empty for a spare one of length 1.
    names: Vec<&'static str>,
    /// Whether the shape would fit in another order too.
    pub has_rival: bool,
}

/// `2 × 3`.
pub(crate) fn shown(shape: &[usize]) -> String {
    if shape.is_empty() {
        "()".into()
    } else {
        Vec::from_iter(shape.iter().map(usize::to_string)).join(" × ")
    }
}

impl Axes {
    /// Takes the order that the study has `stated`, or else the only one that fits. If several fit and
    /// `has_usual_order`, that of `wanted` goes first.
    pub(crate) fn find(
        shape: &[usize],
        wanted: &[Wanted],
        stated: Option<&str>,
        has_usual_order: bool,
    ) -> Result<Self, FileError> {
        let needed = wanted
            .iter()
            .map(|(name, length)| length.map_or(name.to_string(), |length| length.to_string()));
        let needed = Vec::from_iter(needed).join(" × ");
        let misfit = || {
            FileError::new(format!(
                "it has the shape {}, and the study needs {needed}",
                shown(shape)
            ))
        };
        if shape.contains(&0) {
            return Err(misfit());
        }
        if let Some(stated) = stated {
            return Self::stated(shape, wanted, stated)?.ok_or_else(|| {
                let names = Vec::from_iter(wanted.iter().map(|(name, _)| *name)).join(" × ");
                FileError { message: format!("{} as {names}", misfit().message), ..misfit() }
                    .hint("check `axes`, which names the array's axes in its order")
            });
        }
        let long = Vec::from_iter((0..shape.len()).filter(|&axis| shape[axis] > 1));
        let mut fits = Vec::new();
        assign(shape, &long, wanted, &mut Vec::new(), &mut fits);
        // NumPy users leave out a first axis of length 1, and MATLAB leaves out a last one.
        let usual = [wanted.len().saturating_sub(shape.len()), 0].into_iter().find_map(|shift| {
            fits.iter()
                .find(|fit| long.iter().zip(*fit).all(|(axis, place)| axis + shift == *place))
        });
        let new = |fit: &Vec<usize>| {
            let mut axes = Self {
                sources: vec![Vec::new(); wanted.len()],
                names: vec![""; shape.len()],
                has_rival: fits.len() > 1,
            };
            for (&axis, &place) in long.iter().zip(fit) {
                (axes.sources[place], axes.names[axis]) = (vec![axis], wanted[place].0);
            }
            axes
        };
        match (&fits[..], usual.filter(|_| has_usual_order)) {
            ([], _) => Err(misfit()),
            ([only], _) | (_, Some(only)) => Ok(new(only)),
            (several, None) => {
                let choices = several.iter().take(4).map(|fit| format!("`{}`", new(fit).setting()));
                Err(FileError::new(format!(
                    "it has the shape {}, which fits in several orders of its axes",
                    shown(shape)
                ))
                .hint(format!("say which with {}", Vec::from_iter(choices).join(" or "))))
            }
        }
    }

    /// `None` if the names are known, but the lengths do not fit.
    fn stated(shape: &[usize], wanted: &[Wanted], stated: &str) -> Result<Option<Self>, FileError> {
        let words = Vec::from_iter(
            stated.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()),
        );
        let long = Vec::from_iter((0..shape.len()).filter(|&axis| shape[axis] > 1));
        // Axes of length 1 may be left out of the names, and MATLAB leaves them off the end of the shape.
        let named = if words.len() == long.len() { long } else { Vec::from_iter(0..shape.len()) };
        if words.len() < named.len() {
            return Ok(None);
        }
        let mut axes = Self {
            sources: vec![Vec::new(); wanted.len()],
            names: vec![""; shape.len()],
            has_rival: false,
        };
        let mut users = None;
        for (index, &word) in words.iter().enumerate() {
            let name = if word == "users" { "antennas" } else { word };
            let is_first_users = word == "users" && users.is_none();
            let is_free = |place: &usize| {
                wanted[*place].0 == name && (is_first_users || axes.sources[*place].is_empty())
            };
            let Some(place) = (0..wanted.len()).find(is_free) else {
                let names = Vec::from_iter(wanted.iter().map(|(name, _)| *name)).join(", ");
                return Err(FileError::new(format!(
                    "{} is no axis here, or is named too often",
                    quoted(word)
                ))
                .hint(format!("write the array's axes in its order, as in `axes = \"{names}\"`")));
            };
            match named.get(index) {
                Some(&axis) if is_first_users => {
                    (users, axes.names[axis]) = (Some((place, axis)), "users")
                }
                Some(&axis) => {
                    (axes.sources[place], axes.names[axis]) = (vec![axis], wanted[place].0)
                }
                None => {}
            }
        }
        // Each user's antennas follow each other.
        users.into_iter().for_each(|(place, axis)| axes.sources[place].insert(0, axis));
        let fits = wanted
            .iter()
            .zip(axes.lengths(shape))
            .all(|((_, wanted), length)| wanted.is_none_or(|wanted| wanted == length));
        Ok(fits.then_some(axes))
    }

    fn lengths(&self, shape: &[usize]) -> Vec<usize> {
        self.sources.iter().map(|axes| axes.iter().map(|&axis| shape[axis]).product()).collect()
    }

    /// The array's axis that is the wanted one with this index, unless it has length 1.
    pub(crate) fn source(&self, wanted: usize) -> Option<usize> {
        self.sources[wanted].first().copied()
    }

    /// `array` with the wanted axes, in standard layout.
    pub(crate) fn arrange(&self, array: ArrayViewD<C64>) -> ArrayD<C64> {
        let (lengths, mut order) = (self.lengths(array.shape()), self.sources.concat());
        order.extend((0..array.ndim()).filter(|&axis| self.names[axis].is_empty()));
        let values = Vec::from_iter(array.permuted_axes(order).iter().copied());
        ArrayD::from_shape_vec(lengths, values).expect("the axes that are left out have length 1")
    }

    /// The setting that states this order.
    pub(crate) fn setting(&self) -> String {
        let names = self.names.iter().copied().filter(|name| !name.is_empty());
        format!("axes = \"{}\"", Vec::from_iter(names).join(", "))
    }

    /// `2 antennas × 20 ports × 3 drops`.
    pub(crate) fn described(&self, shape: &[usize]) -> String {
        let axes = shape
            .iter()
            .zip(&self.names)
            .map(|(length, name)| format!("{length} {name}").trim_end().to_owned());
        if shape.is_empty() { "one number".into() } else { Vec::from_iter(axes).join(" × ") }
    }
}

/// Adds to `fits` each way to go on from `taken`, which has the wanted axis of each of the first `long` ones.
fn assign(
    shape: &[usize],
    long: &[usize],
    wanted: &[Wanted],
    taken: &mut Vec<usize>,
    fits: &mut Vec<Vec<usize>>,
) {
    let free = Vec::from_iter((0..wanted.len()).filter(|place| !taken.contains(place)));
    let Some(&axis) = long.get(taken.len()) else {
        fits.extend(
            free.iter()
                .all(|&place| wanted[place].1.is_none_or(|length| length == 1))
                .then(|| taken.clone()),
        );
        return;
    };
    for (index, &place) in free.iter().enumerate() {
        // Axes of one name, such as a matrix's two, keep their order.
        let is_next = free[..index].iter().all(|&earlier| wanted[earlier].0 != wanted[place].0);
        if is_next && wanted[place].1.is_none_or(|length| length == shape[axis]) {
            taken.push(place);
            assign(shape, long, wanted, taken, fits);
            taken.pop();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::{Array3, Array4, Axis};

    const CHANNELS: [Wanted; 3] = [("drops", None), ("antennas", Some(2)), ("ports", Some(5))];

    fn read(array: ArrayViewD<C64>, wanted: &[Wanted], stated: Option<&str>) -> ArrayD<C64> {
        Axes::find(array.shape(), wanted, stated, true).unwrap().arrange(array)
    }

    #[test]
    fn every_order_of_the_axes_gives_the_same_array_with_or_without_a_spare_one() {
        let spelled =
            Array3::from_shape_fn((3, 2, 5), |(d, a, p)| C64::from((100 * d + 10 * a + p) as f64))
                .into_dyn();
        for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            let saved = spelled.view().permuted_axes(&order[..]);
            let names = order.map(|axis| CHANNELS[axis].0).join(", ");
            for stated in [None, Some(&*names)] {
                assert_eq!(read(saved.clone(), &CHANNELS, stated), spelled);
                for spare in 0..4 {
                    assert_eq!(
                        read(saved.clone().insert_axis(Axis(spare)), &CHANNELS, stated),
                        spelled
                    );
                }
            }
        }
    }

    #[test]
    fn users_and_their_antennas_may_have_an_axis_each() {
        let saved = Array4::from_shape_fn((2, 5, 3, 4), |(a, p, u, d)| {
            C64::from((100 * d + 10 * (2 * u + a) + p) as f64)
        });
        let wanted = [("drops", None), ("antennas", Some(6)), ("ports", Some(5))];
        let arranged =
            read(saved.view().into_dyn(), &wanted, Some("antennas × ports × users × drops"));
        assert!(
            arranged
                .indexed_iter()
                .all(|(at, value)| value.re == (100 * at[0] + 10 * at[1] + at[2]) as f64)
        );
    }

    #[test]
    fn a_shape_that_fits_twice_needs_the_usual_order_or_a_stated_one() {
        assert!(Axes::find(&[2, 2, 5], &CHANNELS, None, true).unwrap().has_rival);
        let hint = Axes::find(&[2, 5, 2], &CHANNELS, None, true).unwrap_err().hint.unwrap();
        assert!(
            hint.contains("axes = \"antennas, ports, drops\"")
                && hint.contains("\"drops, ports, antennas\"")
        );
        for stated in [
            "drops, antennas, ports",
            "antennas, ports",
            "antennas, ports, ports",
            "users, users, users",
        ] {
            assert!(Axes::find(&[2, 5, 2], &CHANNELS, Some(stated), true).is_err(), "{stated}");
        }
    }
}
