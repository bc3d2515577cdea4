//! All that this test asks of the solver in its own process.

use crate::support::Folder;
use ndarray::Array2;
use serde_json::{Value, json};
use sfm::design::Metric;
use sfm::{C64, internals};

/// The antennas and the ports of the folder's study.
pub fn channel_shape(folder: &Folder) -> (usize, usize) {
    let job = internals::jobs(&folder.path("s.sfm")).remove(0);
    (job.antennas().len(), job.sites().len())
}

/// The job of one row of a folder's study.
pub struct RowJob(internals::Job);

impl RowJob {
    pub fn all(folder: &Folder) -> Vec<Self> {
        internals::jobs(&folder.path("s.sfm")).into_iter().map(Self).collect()
    }

    pub fn most_evaluations(&self) -> Option<usize> {
        self.0.solver().evaluations
    }

    pub fn gradient_error(&self) -> f64 {
        internals::gradient_error(&self.0).unwrap()
    }

    /// `sfm check` says that a setting has no effect if this leaves it out.
    pub fn assert_unread_values_change_nothing(&self) {
        let [whole, read] = [&self.0, &self.0.as_read()].map(|job| job.solve().unwrap().metrics);
        assert!(whole == read, "a value that counts as unread is read: {whole:?} against {read:?}");
    }

    pub fn impedance_at(&self, sites: &[[f64; 2]]) -> Array2<C64> {
        internals::multiport(&self.0, sites).impedance
    }

    /// The trace and the metrics of its search, on the problem that the search was given.
    pub fn row_as_searched(&self) -> Value {
        let outcome = internals::score_as_searched(&self.0);
        let trace = Vec::from_iter(outcome.trace.iter().filter(|value| value.is_finite()));
        json!({ "metrics": outcome.metrics, "trace": trace })
    }

    /// The power drawn through Z_in is what Re Z and Re M take from the currents at all ports. Over a band, at its lowest
    /// subcarrier. Returns the job's rate.
    pub fn assert_power_balances(&self) -> f64 {
        let solved = self.0.solve().unwrap();
        let (job, outcome) = &internals::first_subcarrier(&self.0);
        let (loss, budget) = (job.stack().element.loss, job.power());
        let design = outcome.design.as_ref().unwrap();
        let multiport = internals::multiport(job, &design.sites);
        let currents = multiport.terminate(&design.loads).unwrap().currents(&design.precoder);
        let taken = |matrix: &Array2<C64>| {
            let currents = currents.slice(ndarray::s![currents.nrows() - matrix.nrows().., ..]);
            let voltages = matrix.mapv(|z| C64::from(z.re)).dot(&currents);
            currents.iter().zip(&voltages).map(|(i, v)| (i.conj() * v).re).sum::<f64>()
        };
        let heat = loss * currents.iter().map(C64::norm_sqr).sum::<f64>();
        let (radiated, in_network) =
            (taken(&multiport.impedance) - heat, taken(&design.loads.matrix()));
        let emitted: f64 = [Metric::Efficiency, Metric::SurfaceWaveLoss, Metric::DielectricLoss]
            .iter()
            .filter_map(|share| outcome.metrics.get(share))
            .sum();
        let drawn = outcome.metrics[&Metric::PowerUsed] * budget;
        assert!(
            ((radiated + heat + in_network) / drawn - 1.0).abs() < 1e-6
                && drawn <= budget * (1.0 + 1e-9),
            "the power drawn is not spent: {drawn} of {budget}, against {radiated} + {heat} + {in_network}"
        );
        assert!(
            (radiated / drawn - emitted).abs() < 1e-6
                && outcome.metrics[&Metric::Efficiency] > 0.0
                && radiated > 0.0
                && in_network > -1e-6 * drawn,
            "the shares of the power are wrong: {emitted} of {drawn}, against {radiated} and {in_network}"
        );
        solved.rate()
    }
}
