//! Checks that the sections of a spec fit together.

use toml::Spanned;

use super::condition::Factor;
use super::document::Document;
use super::experiment::Spec;
use super::figure::{Along, Figure, Panels, Scale, Subject};
use super::methods::is_plain_name;
use super::parameters::Engine;
use super::quantity::Quantity;
use super::sections::{Claim, Table};
use super::selection::Selection;
use crate::error::{Result, unknown_name};

pub(super) struct Validator<'a> {
    pub document: &'a Document<'a>,
    pub spec: &'a Spec,
}

impl Validator<'_> {
    pub(super) fn run(&self) -> Result<()> {
        let spec = self.spec;
        self.names(spec.tables.iter().map(|table| &table.name))?;
        self.names(spec.figures.iter().map(|figure| &figure.name))?;
        spec.tables.iter().try_for_each(|table| self.table(table))?;
        spec.figures.iter().try_for_each(|figure| self.figure(figure))?;
        spec.claims.iter().try_for_each(|claim| self.claim(claim))
    }

    /// Names become file names and LaTeX labels.
    fn names<'a>(&self, names: impl Iterator<Item = &'a Spanned<String>>) -> Result<()> {
        let mut seen = Vec::new();
        for name in names {
            let text = name.get_ref().to_ascii_lowercase();
            self.ensure(
                name,
                is_plain_name(&text),
                "`name`: use 1 to 64 letters, digits, `-` and `_`",
            )?;
            let reserved = text.starts_with("filter-")
                || ["-ensemble", "-vs-paper", "-orthogonality"]
                    .iter()
                    .any(|end| text.ends_with(end));
            self.ensure(
                name,
                !reserved,
                "`name`: the report uses this name itself; choose another",
            )?;
            self.ensure(name, !seen.contains(&text), "`name`: is used twice")?;
            seen.push(text);
        }
        Ok(())
    }

    /// Refuses a name that is neither a quantity's nor an option's, and text where a number is needed.
    fn quantity<T>(&self, place: &Spanned<T>, quantity: Quantity, as_number: bool) -> Result<()> {
        let Quantity::Choice(name) = quantity else { return Ok(()) };
        let options = Quantity::options(&self.spec.cases);
        let known = Vec::from_iter(Quantity::ALL.iter().chain(&options).map(|known| known.name()));
        self.ensure(place, options.contains(&quantity), &unknown_name("quantity", name, &known))?;
        let mut values = self.spec.cases.iter().filter_map(|case| quantity.option_of(case));
        let message = format!(
            "the option `{name}` is not a number; `panels = \"{name}\"` parts a figure by it"
        );
        self.ensure(
            place,
            !as_number || values.any(|value| value.is_number() || value.is_boolean()),
            &message,
        )
    }

    fn table(&self, table: &Table) -> Result<()> {
        for column in &table.columns {
            self.quantity(column, *column.get_ref(), false)?;
        }
        for (name, heading) in &table.headings {
            self.quantity(heading, Quantity::named(name), false)?;
        }
        let methods = Vec::from_iter(self.spec.methods.iter().map(|method| method.name.name()));
        for name in table.panels.iter().flatten().map(|method| method.name()) {
            let message = format!("`panels`: {}", unknown_name("value", name, &methods));
            self.ensure(&table.name, methods.contains(&name), &message)?;
        }
        self.selection("cases", table.cases.numbers.as_ref(), None)?;
        for (number, case) in
            self.spec.numbered().filter(|(number, _)| table.cases.contains(*number))
        {
            if let Some(cut) = table.max_it.as_ref().filter(|_| case.has_iterations()) {
                let message = format!(
                    "`max_it`: must be from 1 to {}, the length of case {number}",
                    case.max_it
                );
                self.ensure(cut, (1..=case.max_it).contains(cut.get_ref()), &message)?;
            }
            if let Some(columns) = table.num_out.as_ref().filter(|_| case.can_show_fewer()) {
                let message = format!(
                    "`num_out`: must not exceed {}, which case {number} records",
                    case.num_out
                );
                self.ensure(columns, columns.get_ref().of(case.m) <= case.num_out, &message)?;
            }
            let placed = table.panels.is_empty()
                || table.panels.iter().flatten().any(|&method| method == case.method);
            let message = format!(
                "`panels`: has no place for `{}`, the method of case {number}",
                case.method.name()
            );
            self.ensure(&table.name, placed, &message)?;
        }
        for row in &table.paper {
            let number = *row.case.get_ref();
            let case = self.spec.case(number).filter(|_| table.cases.contains(number));
            self.ensure(
                &row.case,
                case.is_some(),
                &format!("`case`: the table has no case {number}"),
            )?;
            let named = row.interval.is_some() || case.is_some_and(|case| !case.sweep);
            self.ensure(
                &row.case,
                named,
                "`interval`: is needed to say which window of the sweep this is",
            )?;
        }
        Ok(())
    }

    fn figure(&self, figure: &Figure) -> Result<()> {
        let table = self.rows(figure.table.as_ref(), &figure.cases)?;
        self.view(figure, table)?;
        self.heat_map(figure)?;
        for (key, axis) in [("x", &figure.x), ("y", &figure.y), ("z", &figure.z)] {
            let Some(axis) = axis else { continue };
            // The rows and columns of a heat map may be names.
            let is_scale = figure.z.is_none() || key == "z";
            self.quantity(axis, *axis.get_ref(), is_scale)?;
            let name = axis.get_ref().name();
            let message = format!(
                "`{key}`: must be a number, which `{name}` is not; `panels = \"{name}\"` parts a figure by it"
            );
            self.ensure(axis, !is_scale || axis.get_ref().is_number(), &message)?;
        }
        if let Some(y) = figure.y.as_ref().filter(|_| figure.x.is_none()) {
            let has_curve = matches!(y.get_ref(), Quantity::TauR | Quantity::TauLambda);
            self.ensure(
                y,
                has_curve,
                "`y` needs an `x`, unless it is \"tau_r\" or \"tau_lambda\"",
            )?;
        }
        if let Some(along) = &figure.along {
            self.ensure(
                along,
                figure.x.is_none(),
                "`along`: is for curves of convergence; remove it or `x`",
            )?;
        }
        if let Some(profile) = &figure.profile {
            let is_alone = figure.x.is_none()
                && figure.y.is_none()
                && figure.along.is_none()
                && figure.panels.is_none();
            self.ensure(
                profile,
                is_alone,
                "`profile`: has its own axes; remove `x`, `y`, `along` and `panels`",
            )?;
        }
        if let Some(tol) = &figure.tol {
            self.ensure(
                tol,
                figure.profile.is_some(),
                "`tol`: needs `profile`; to stop a run, set it in a [[case]]",
            )?;
            self.ensure(
                tol,
                0.0 < *tol.get_ref() && *tol.get_ref() < 1.0,
                "`tol`: must lie between 0 and 1",
            )?;
        }
        let cases = self.spec.chosen(table, &figure.cases);
        for (key, cost) in [("along", &figure.along), ("profile", &figure.profile)] {
            let Some(cost) = cost else { continue };
            let without: &[Engine] = match cost.get_ref() {
                Along::Solves => &[Engine::Chebyshev],
                Along::Products => &[Engine::Direct, Engine::Diagonal, Engine::Eigenbasis],
                Along::Iteration | Along::Seconds => &[],
            };
            let counts = |&number: &usize| {
                self.spec
                    .case(number)
                    .is_none_or(|case| case.method.is_added() || !without.contains(&case.engine))
            };
            let message = format!(
                "`{key}`: no case's engine has any {}; `chebyshev` counts products, and `direct` solves",
                cost.get_ref().name()
            );
            self.ensure(cost, cases.iter().any(counts), &message)?;
        }
        let has_error_axis =
            figure.show.is_none() && figure.profile.is_none() && figure.y().is_error();
        let is_error = |axis: &Spanned<Quantity>| axis.get_ref().is_error();
        for (axis, limits, scale, is_log) in [
            (
                'x',
                &figure.xlim,
                figure.xscale,
                figure.profile.is_some() || figure.x.as_ref().is_some_and(is_error),
            ),
            ('y', &figure.ylim, figure.yscale, has_error_axis),
            ('z', &figure.zlim, figure.zscale, figure.z.as_ref().is_some_and(is_error)),
        ] {
            let Some(limits) = limits else { continue };
            let is_log = scale.map_or(is_log, |scale| scale == Scale::Log);
            let message = format!(
                "`{axis}lim`: must be above 0 on a logarithmic axis; raise it, or set `{axis}scale = \"linear\"`"
            );
            self.ensure(limits, !is_log || limits.get_ref().0 > 0.0, &message)?;
        }
        if let Some(panels) = &figure.panels
            && let Panels::By(setting) = panels.get_ref()
        {
            self.quantity(panels, *setting, false)?;
        }
        if let Some(panels) = &figure.panels
            && let Panels::Cases(lists) = panels.get_ref()
        {
            for list in lists {
                self.selection(
                    "panels",
                    Some(&Spanned::new(panels.span(), list.clone())),
                    Some(table),
                )?;
            }
            self.ensure(
                panels,
                figure.cases.numbers.is_none(),
                "`panels`: already names the cases; remove `cases`",
            )?;
        }
        Ok(())
    }

    /// The keys of a figure that shows one run.
    fn view(&self, figure: &Figure, table: &Table) -> Result<()> {
        let is_eigenvector = figure.subject() == Some(Subject::Eigenvector);
        if let Some(grid) = &figure.grid {
            self.ensure(grid, is_eigenvector, "`grid`: needs `show = \"eigenvector\"`")?;
            let is_grid = (1..=3).contains(&grid.get_ref().len()) && !grid.get_ref().contains(&0);
            self.ensure(grid, is_grid, "`grid`: expected 1 to 3 sides, such as [40, 30]")?;
        }
        if let Some(pair) = &figure.pair {
            self.ensure(pair, is_eigenvector, "`pair`: needs `show = \"eigenvector\"`")?;
            self.ensure(pair, *pair.get_ref() > 0, "`pair`: counts from 1, at the largest value")?;
        }
        let Some(show) = &figure.show else { return Ok(()) };
        let has_others = [&figure.x, &figure.y, &figure.z].iter().any(|axis| axis.is_some())
            || figure.along.is_some()
            || figure.profile.is_some()
            || figure.panels.is_some();
        let message =
            "`show`: has its own axes; remove `x`, `y`, `z`, `along`, `profile` and `panels`";
        self.ensure(show, !has_others, message)?;
        let message = "`show`: an eigenvector needs its `grid`, such as [40, 30]";
        self.ensure(show, !is_eigenvector || figure.grid.is_some(), message)?;
        let chosen = self.spec.chosen(table, &figure.cases);
        let mut cases = chosen.iter().filter_map(|&number| self.spec.case(number));
        let suits =
            *show.get_ref() != Subject::Density || cases.all(|case| case.question.is_interval());
        self.ensure(show, suits, "`show`: a density needs an `interval`; choose such `cases`")
    }

    fn heat_map(&self, figure: &Figure) -> Result<()> {
        let Some(z) = &figure.z else {
            let is_unused =
                figure.zlabel.is_none() && figure.zlim.is_none() && figure.zscale.is_none();
            return self.ensure(&figure.name, is_unused, "`zlabel`, `zlim` and `zscale` need `z`");
        };
        self.ensure(z, figure.x.is_some() && figure.y.is_some(), "`z`: needs both `x` and `y`")?;
        let has_scales = figure.xlim.is_some()
            || figure.ylim.is_some()
            || figure.xscale.or(figure.yscale).is_some();
        let message = "`z`: a heat map has a cell for each value; remove the limits and scales of `x` and `y`";
        self.ensure(z, !has_scales, message)
    }

    fn claim(&self, claim: &Claim) -> Result<()> {
        self.rows(claim.table.as_ref(), &claim.cases)?;
        let other_table = self.known_table(claim.other_table.as_ref().or(claim.table.as_ref()))?;
        self.selection("other_cases", claim.other_cases.as_ref(), Some(other_table))?;
        if let Some(others) = &claim.other_cases {
            let paired = others.get_ref().len() == self.spec.claimed(claim).len();
            self.ensure(others, paired, "`other_cases`: needs one case for each of `cases`")?;
        }
        let has_other = claim.other_table.is_some() || claim.other_cases.is_some();
        for condition in claim.when.iter().chain([&claim.expect]) {
            for factor in condition.get_ref().factors() {
                if let Factor::Own(quantity) | Factor::Other(quantity) = factor {
                    self.quantity(condition, *quantity, true)?;
                }
            }
            let message = "`other.` needs `other_cases` or `other_table` to say which row it is";
            self.ensure(condition, has_other || !condition.get_ref().uses_other(), message)?;
        }
        Ok(())
    }

    fn rows(&self, table: Option<&Spanned<String>>, cases: &Selection) -> Result<&Table> {
        let table = self.known_table(table)?;
        self.selection("cases", cases.numbers.as_ref(), Some(table)).map(|()| table)
    }

    fn known_table(&self, name: Option<&Spanned<String>>) -> Result<&Table> {
        let names: Vec<&String> =
            self.spec.tables.iter().map(|table| table.name.get_ref()).collect();
        match name {
            Some(name) if !names.contains(&name.get_ref()) => Err(self
                .document
                .mistake(name.span(), unknown_name("`table`", name.get_ref(), &names))),
            _ => Ok(self.spec.table(name)),
        }
    }

    fn selection(
        &self,
        key: &str,
        cases: Option<&Spanned<Vec<usize>>>,
        table: Option<&Table>,
    ) -> Result<()> {
        let Some(cases) = cases else { return Ok(()) };
        self.ensure(cases, !cases.get_ref().is_empty(), &format!("`{key}`: is empty"))?;
        for &number in cases.get_ref() {
            let message = format!("`{key}`: {}", self.spec.no_such_case(number));
            self.ensure(cases, self.spec.case(number).is_some(), &message)?;
            if let Some(table) = table {
                let message =
                    format!("`{key}`: table `{}` has no case {number}", table.name.get_ref());
                self.ensure(cases, table.cases.contains(number), &message)?;
            }
        }
        Ok(())
    }

    fn ensure<T>(&self, place: &Spanned<T>, holds: bool, otherwise: &str) -> Result<()> {
        if holds { Ok(()) } else { Err(self.document.mistake(place.span(), otherwise)) }
    }
}
