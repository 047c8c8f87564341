//! The services that list and change what has been saved.

use std::path::Path;

use anyhow::Result;
use r2r::rufa_msgs::srv::{ExportRoutes, ImportRoutes, ListRoutes, NamedRoute, Rename, TrimRoute};
use r2r::std_srvs::srv::Trigger;
use rufa_files::shelf::{Shelf, ShelfError};
use rufa_files::yaml::Document;

use super::answers::{named, told, trigger};
use super::library::Library;
use crate::ros::{Node, Service};

pub(super) struct Edits {
    list_routes: Service<ListRoutes::Service>,
    list_places: Service<ListRoutes::Service>,
    delete_route: Service<NamedRoute::Service>,
    delete_place: Service<NamedRoute::Service>,
    rename_route: Service<Rename::Service>,
    rename_place: Service<Rename::Service>,
    trim: Service<TrimRoute::Service>,
    export: Service<ExportRoutes::Service>,
    import: Service<ImportRoutes::Service>,
    undo: Service<Trigger::Service>,
}

impl Edits {
    pub fn new(node: &mut Node) -> Result<Self> {
        Ok(Self {
            list_routes: node.service("list_routes")?,
            list_places: node.service("list_places")?,
            delete_route: node.service("delete_route")?,
            delete_place: node.service("delete_place")?,
            rename_route: node.service("rename_route")?,
            rename_place: node.service("rename_place")?,
            trim: node.service("trim_route")?,
            export: node.service("export_routes")?,
            import: node.service("import_routes")?,
            undo: node.service("undo_edit")?,
        })
    }

    pub fn obey(&mut self, library: &mut Library) {
        let shelf = &library.shelf;
        self.list_routes.answer(|_| ListRoutes::Response { names: shelf.names() });
        self.list_places.answer(|_| ListRoutes::Response {
            names: shelf.read().collection.places().map(|(name, _)| name.into()).collect(),
        });
        self.export.answer(|request| {
            let mut bundle = String::new();
            let (success, message) =
                told(shelf.export(&request.names).map_err(Into::into).map(|(text, description)| {
                    bundle = text;
                    description
                }));
            ExportRoutes::Response { success, message, bundle }
        });

        let mut edit = |change: &dyn Fn(&Shelf) -> Result<String, ShelfError>| -> Result<String> {
            library.mark_changed();
            Ok(change(&library.shelf)?)
        };
        named(&mut self.delete_route, |name| edit(&|shelf| shelf.delete_route(name)));
        named(&mut self.delete_place, |name| edit(&|shelf| shelf.delete_place(name)));
        trigger(&mut self.undo, || edit(&Shelf::undo));
        let renames = [
            (&mut self.rename_route, Shelf::rename_route as fn(&Shelf, &str, &str) -> _),
            (&mut self.rename_place, Shelf::rename_place),
        ];
        for (service, rename) in renames {
            service.answer(|request| {
                let (success, message) = told(edit(&|shelf| rename(shelf, &request.name, &request.new_name)));
                Rename::Response { success, message }
            });
        }
        self.trim.answer(|request| {
            let (success, message) =
                told(edit(&|shelf| shelf.trim_route(&request.name, [request.from_start, request.from_end])));
            TrimRoute::Response { success, message }
        });
        self.import.answer(|request| {
            let (success, message) =
                told(edit(&|shelf| shelf.import(&Document::new(Path::new("bundle"), &request.bundle)?)));
            ImportRoutes::Response { success, message }
        });
    }
}
