//! The order in which a file counts the ports of a grid.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Order {
    /// Row by row, with every second row backwards, as `grid` counts.
    Serpentine,
    /// With x fastest.
    Rows,
    /// With y fastest.
    Columns,
}

pub(crate) const ORDERS: &[(&str, Order)] =
    &[("serpentine", Order::Serpentine), ("rows", Order::Rows), ("columns", Order::Columns)];

/// Ports that follow each other in a file: their number, and their columns and rows if they are a grid.
pub(crate) type Group = (usize, Option<[usize; 2]>);

impl Order {
    pub(crate) fn word(self) -> &'static str {
        ORDERS.iter().find(|(_, order)| *order == self).map_or("", |(word, _)| word)
    }

    /// The place in the file of the port in column `x` and row `y` of a grid.
    pub(crate) fn place(self, [nx, ny]: [usize; 2], [x, y]: [usize; 2]) -> usize {
        match self {
            Self::Serpentine if y % 2 == 1 => y * nx + nx - 1 - x,
            Self::Serpentine | Self::Rows => y * nx + x,
            Self::Columns => x * ny + y,
        }
    }

    /// For each port of `groups`, its place in the file.
    pub(crate) fn places(self, groups: impl IntoIterator<Item = Group>) -> Vec<usize> {
        let mut places = Vec::new();
        for (count, grid) in groups {
            let (first, [nx, ny]) = (places.len(), grid.unwrap_or([count, 1]));
            places.extend((0..count).map(|port| {
                let (y, along) = (port / nx, port % nx);
                first + self.place([nx, ny], [if y % 2 == 0 { along } else { nx - 1 - along }, y])
            }));
        }
        places
    }
}

/// The ports at `sites`, which are a grid if they stand in columns and rows in serpentine order.
pub(crate) fn group(sites: &[[f64; 2]]) -> Group {
    let nx = sites.iter().take_while(|site| site[1] == sites[0][1]).count().max(1);
    let size = [nx, sites.len() / nx];
    let is_in_place = |port: usize| {
        let (x, y) = (port % nx, port / nx);
        let site = |x, y| sites[Order::Serpentine.place(size, [x, y])];
        site(x, y) == [site(x, 0)[0], site(0, y)[1]]
    };
    let is_grid =
        size[1] > 0 && sites.len().is_multiple_of(nx) && (0..sites.len()).all(is_in_place);
    (sites.len(), is_grid.then_some(size))
}
