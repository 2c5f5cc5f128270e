//! Brings cuts and arcs into the linear programme.

use super::cut::{SharedCut, Way};
use super::relaxation::{Relaxation, Role, bounds_of};
use super::vertex_set::VertexSet;
use crate::lp::Variable;

/// How a row counts the flow out of one set. The two differ by the set's visits, and each set takes
/// the one with fewer entries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// Plus the flow inside the set.
    Inside,
    /// Minus the flow that leaves it.
    Leaving,
}

/// A cut in the programme.
#[derive(Clone)]
pub(super) struct Row {
    pub cut: SharedCut,
    pub forms: Vec<Form>,
    /// The row's activity and the flow out of the cut's sets add up to this.
    pub total: i32,
    /// Whether it has ever held a solution back.
    pub has_served: bool,
}

impl Form {
    /// The coefficient of an arc, given whether its tail and its head are in the set.
    #[inline]
    fn coefficient(self, ends: (bool, bool), is_undirected: bool) -> f64 {
        match (self, ends) {
            (Self::Inside, (true, true)) => 1.0,
            (Self::Leaving, (tail, head)) if is_undirected && tail != head => -0.5,
            (Self::Leaving, (true, false)) => -1.0,
            _ => 0.0,
        }
    }
}

impl Relaxation {
    /// Brings these arcs of the network into the core.
    pub fn add_arcs(&mut self, indices: &[usize]) {
        let (first, is_undirected) = (self.items.len(), self.is_undirected);
        let mut entries = Vec::new();
        for &index in indices {
            if std::mem::replace(&mut self.network.arcs[index].in_core, true) {
                continue;
            }
            let arc = self.network.arcs[index];
            let ((tail, head), range) = (arc.ends(), (0, i32::from(arc.capacity)));
            entries.clear();
            match is_undirected {
                true if tail == head => entries.push((tail, 2.0)),
                true => entries.extend([(tail, 1.0), (head, 1.0)]),
                false => entries.extend([(2 * tail, 1.0), (2 * head + 1, 1.0)]),
            }
            let (cost, entries) = (self.programme_cost(&arc), entries.iter().copied());
            let column = self.lp.add_column(cost, bounds_of(range), entries);
            self.list_column(column, &arc);
            self.push_item(Role::Arc(arc), range);
        }
        if self.row_of.is_empty() {
            return;
        }
        let new_arcs = self.items[first..].iter().map(|item| match item.role {
            Role::Arc(arc) => arc,
            _ => unreachable!("only arcs were added"),
        });
        let new_arcs: Vec<_> = new_arcs.collect();
        let mut coefficients = vec![0.0; new_arcs.len()];
        for (variable, item) in self.items[..first].iter().enumerate() {
            let Role::Cut(row) = &item.role else { continue };
            for (set, form) in row.cut.sets().iter().zip(&row.forms) {
                for (sum, arc) in coefficients.iter_mut().zip(&new_arcs) {
                    let (tail, head) = arc.ends();
                    let ends = (set.contains(tail), set.contains(head));
                    if ends.0 | ends.1 {
                        *sum += form.coefficient(ends, is_undirected);
                        let counts = |way: Way| !arc.is_two_way && way.is_taken_by(ends);
                        *sum += f64::from(row.cut.way().is_some_and(counts));
                    }
                }
            }
            let entries = (first..).zip(coefficients.iter_mut().map(std::mem::take));
            (self.lp).extend_row(variable, entries.filter(|entry| entry.1 != 0.0));
        }
    }

    /// The cut's row, which is added if the programme lacks it.
    pub fn add_cut(&mut self, cut: SharedCut) -> Variable {
        if let Some(&row) = self.row_of.get(&cut) {
            return row;
        }
        let (mut entries, mut total, mut most) = (Vec::with_capacity(64), 0, 0);
        let mut forms = Vec::with_capacity(cut.sets().len());
        for set in cut.sets() {
            let visits: usize = set.iter().map(|vertex| self.network.visits[vertex]).sum();
            let form = self.add_entries(set, &mut entries);
            most += visits as i32;
            total += if form == Form::Inside {
                visits as i32
            } else {
                0
            };
            forms.push(form);
        }
        if let (Some(way), [set]) = (cut.way(), cut.sets()) {
            let columns = set.iter().flat_map(|vertex| &self.columns_from[vertex]);
            for &(column, _) in columns.filter(|entry| !set.contains(entry.1 as usize)) {
                if let Role::Arc(arc) = &self.items[column as usize].role
                    && !arc.is_two_way
                    && set.contains(arc.tail.into()) == (way == Way::Out)
                {
                    entries.push((column as usize, 1.0));
                }
            }
        }
        if !cut.is_subtour() {
            entries.sort_unstable_by_key(|entry| entry.0);
            entries.dedup_by(|next, kept| {
                kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
                next.0 == kept.0
            });
            entries.retain(|entry| entry.1 != 0.0);
        }
        let range = (total - most, total - cut.least());
        let variable = self.lp.add_row(bounds_of(range), entries);
        self.row_of.insert(cut.clone(), variable);
        let row = Row {
            cut,
            forms,
            total,
            has_served: false,
        };
        self.push_item(Role::Cut(row), range);
        variable
    }

    fn add_entries(&self, set: &VertexSet, entries: &mut Vec<(Variable, f64)>) -> Form {
        let (mut inside, mut all) = (0, 0);
        for columns in set.iter().map(|tail| &self.columns_from[tail]) {
            let is_inside = |entry: &&(u32, u32)| set.contains(entry.1 as usize);
            inside += columns.iter().filter(is_inside).count();
            all += columns.len();
        }
        let listings = 1 + usize::from(self.is_undirected);
        let form = if inside <= (all - inside) * listings {
            Form::Inside
        } else {
            Form::Leaving
        };
        for tail in set.iter() {
            for &(column, head) in &self.columns_from[tail] {
                let is_inside = set.contains(head as usize);
                let is_repeat = self.is_undirected && is_inside && (head as usize) < tail;
                if is_inside == (form == Form::Inside) && !is_repeat {
                    let coefficient = form.coefficient((true, is_inside), self.is_undirected);
                    entries.push((column as usize, coefficient));
                }
            }
        }
        form
    }
}
