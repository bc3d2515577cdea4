//! Unpivoted LDLᵀ of a complex symmetric matrix, on faer's matrix product.
//!
//! The factor is kept as C = L√D, so that A = C Cᵀ and every update multiplies C by a view of
//! itself. A may have border rows Rᵀ below it. They are eliminated with the rest and end as
//! Rᵀ C⁻ᵀ, so a Schur complement costs no separate triangular solve.

use super::kernels::{Corner, STRIP, Strip, Substitution, WholeStrip};
use super::{ONE, ZERO};
use crate::C64;
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::matmul::{matmul, triangular};
use faer::reborrow::{IntoConst, Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use ndarray::{Array2, ArrayView2, ShapeBuilder, s};
use pulp::Arch;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Columns of a panel, and rows of the tiles that threads share.
const TILE: usize = 96;
/// Up to this size the matrix is one panel.
const SINGLE_PANEL: usize = 224;
/// Up to this size, sharing tiles among threads costs about as much as it saves.
const SINGLE_THREAD: usize = 512;
/// A pivot that has grown by this much has cost six digits, and the caller should pivot.
const LARGEST_GROWTH: f64 = 1e6;

/// Storage for the factor and its border, by columns.
pub(crate) struct Ldlt {
    size: usize,
    border: usize,
    /// The distance between columns. It is a multiple of four, so that no vector lane is left over.
    stride: usize,
    storage: Vec<C64>,
    /// Where the first column starts, on a cache line.
    offset: usize,
    /// The largest squared magnitude that each pivot may have.
    bounds: Vec<f64>,
}

impl Ldlt {
    pub(crate) fn new(size: usize, border: usize) -> Self {
        let stride = (size + border).next_multiple_of(4);
        let storage = vec![ZERO; stride * size + 4];
        let offset = storage.as_ptr().align_offset(64).min(4) % 4;
        Self { size, border, stride, storage, offset, bounds: vec![0.0; size] }
    }

    fn cells(&self) -> &[C64] {
        &self.storage[self.offset..][..self.stride * self.size]
    }

    /// Factorizes, and says whether the result can be trusted without pivoting.
    ///
    /// `fill(cells, stride)` writes the lower triangle of A by columns, each followed by its border.
    pub(crate) fn factorize(&mut self, fill: impl FnOnce(&mut [C64], usize)) -> bool {
        let (n, stride) = (self.size, self.stride);
        let cells = &mut self.storage[self.offset..][..stride * n];
        fill(cells, stride);
        // Our matrices are in units of R_r, so 1 is the scale of an entry that happens to be small.
        for (bound, entry) in self.bounds.iter_mut().zip(cells.iter().step_by(stride + 1)) {
            *bound = entry.norm_sqr().max(1.0) * LARGEST_GROWTH * LARGEST_GROWTH;
        }
        let mut a = MatMut::from_column_major_slice_mut(cells, stride, n);
        if n <= SINGLE_PANEL {
            factorize_panel(a);
        } else {
            (0..n).step_by(TILE).for_each(|j| factorize_tiles(a.rb_mut(), j));
        }
        // A tiny pivot makes a later one huge, so an upper bound catches both.
        (0..n)
            .map(|j| self.pivot(j).norm_sqr())
            .zip(&self.bounds)
            .all(|(size, bound)| size.is_normal() && size < *bound)
    }

    /// One entry of D.
    pub(crate) fn pivot(&self, j: usize) -> C64 {
        self.cells()[j * (self.stride + 1)].powi(2)
    }

    /// The eliminated border, Rᵀ C⁻ᵀ.
    pub(crate) fn border(&self) -> ArrayView2<'_, C64> {
        let whole = ArrayView2::from_shape((self.stride, self.size).f(), self.cells());
        whole
            .expect("the storage has this shape")
            .slice_move(s![self.size..self.size + self.border, ..])
    }

    /// Replaces each row x of `rows` by C⁻¹ x.
    pub(crate) fn forward(&self, rows: &mut Array2<C64>) {
        self.substitute(rows, false);
    }

    /// Replaces each row x of `rows` by C⁻ᵀ x.
    pub(crate) fn backward(&self, rows: &mut Array2<C64>) {
        self.substitute(rows, true);
    }

    fn substitute(&self, rows: &mut Array2<C64>, transposed: bool) {
        let rows = rows.as_slice_mut().expect("rows are contiguous");
        Arch::new().dispatch(Substitution {
            factor: self.cells(),
            stride: self.stride,
            size: self.size,
            rows,
            transposed,
        });
    }
}

/// The next `width` columns from the diagonal down, and the finished columns beside them.
fn split(a: MatMut<'_, C64>, j: usize, width: usize) -> (MatRef<'_, C64>, MatMut<'_, C64>) {
    let width = width.min(a.ncols() - j);
    let (_, _, left, rest) = a.split_at_mut(j, j);
    (left.into_const(), rest.subcols_mut(0, width))
}

fn subtract(target: MatMut<'_, C64>, left: MatRef<'_, C64>, facing: MatRef<'_, C64>) {
    matmul(target, Accum::Add, left, facing.transpose(), -ONE, Par::Seq);
}

/// Eliminates a tall matrix strip by strip.
fn factorize_panel(mut a: MatMut<'_, C64>) {
    for j in (0..a.ncols()).step_by(STRIP) {
        let (left, mut columns) = split(a.rb_mut(), j, STRIP);
        let width = columns.ncols();
        subtract(columns.rb_mut(), left, left.subrows(0, width));
        if width == STRIP {
            Arch::new().dispatch(WholeStrip(columns));
        } else {
            super::kernels::factorize_narrow(columns);
        }
    }
}

/// Eliminates the panel that starts at column `j`, with its rows shared among threads.
fn factorize_tiles(a: MatMut<'_, C64>, j: usize) {
    let threads = useful_threads(a.ncols());
    let (left, mut panel) = split(a, j, TILE);
    let width = panel.ncols();
    let facing = left.subrows(0, width);
    let update = |index: usize, mut tile: MatMut<'_, C64>| {
        let source = left.subrows(index * TILE, tile.nrows());
        if index > 0 {
            return subtract(tile, source, facing);
        }
        // The first tile holds the diagonal, and is factorized while the others are still updated.
        let (square, below) = tile.rb_mut().split_at_row_mut(width);
        triangular::matmul(
            square,
            TriangularLower,
            Accum::Add,
            facing,
            Rectangular,
            facing.transpose(),
            Rectangular,
            -ONE,
            Par::Seq,
        );
        subtract(below, source.subrows(width, source.nrows() - width), facing);
        if width == TILE {
            factorize_panel(tile);
        }
    };
    for_each_tile(panel.rb_mut(), threads, update);
    // A narrow last panel has only the border below it.
    if width < TILE {
        return factorize_panel(panel);
    }
    let (head, below) = panel.split_at_row_mut(TILE);
    let head = head.into_const();
    let corners: Vec<Corner> = (0..TILE)
        .step_by(STRIP)
        .map(|c| Corner::of_factor(head.submatrix(c, c, STRIP, STRIP)))
        .collect();
    for_each_tile(below, threads, |_, mut tile| {
        for (c, corner) in (0..TILE).step_by(STRIP).zip(&corners) {
            let (done, rest) = tile.rb_mut().split_at_col_mut(c);
            let mut rows = rest.subcols_mut(0, STRIP);
            subtract(rows.rb_mut(), done.rb(), head.submatrix(c, 0, STRIP, c));
            Arch::new().dispatch(Strip { corner, rows });
        }
    });
}

/// How many threads can share the factorization of a matrix of this size.
pub(crate) fn useful_threads(size: usize) -> usize {
    if size <= SINGLE_THREAD { 1 } else { size / (2 * TILE) }
}

/// Runs `work` on each tile of rows with its index, on this thread and on whichever others are free.
fn for_each_tile(
    rows: MatMut<'_, C64>,
    threads: usize,
    work: impl Fn(usize, MatMut<'_, C64>) + Sync,
) {
    let count = rows.nrows().div_ceil(TILE);
    let (rest, finished) = (Mutex::new((0, Some(rows))), AtomicUsize::new(0));
    let next = || {
        let (index, rows) = &mut *rest.lock().ok()?;
        let all = rows.take().filter(|rows| rows.nrows() > 0)?;
        let height = TILE.min(all.nrows());
        let (tile, below) = all.split_at_row_mut(height);
        (*index, *rows) = (*index + 1, Some(below));
        Some((*index - 1, tile))
    };
    let drain = || {
        while let Some((index, tile)) = next() {
            work(index, tile);
            finished.fetch_add(1, Ordering::Relaxed);
        }
    };
    if threads == 1 {
        return drain();
    }
    rayon::scope(|scope| {
        (1..threads.min(count).min(rayon::current_num_threads()))
            .for_each(|_| scope.spawn(|_| drain()));
        drain();
        // Spin for a while. The scope would sleep until the last tile ends, and on a virtual machine
        // waking takes longer than a tile does.
        let patience = std::time::Instant::now() + std::time::Duration::from_millis(20);
        while finished.load(Ordering::Relaxed) < count && std::time::Instant::now() < patience {
            std::thread::yield_now();
        }
    });
}
