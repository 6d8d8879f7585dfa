from django.urls import path

from dss.datasets.pages import datasets, zonings

urlpatterns = [
    path("studies/<slug:slug>/data/", datasets.data, name="data"),
    path("datasets/<int:pk>/", datasets.dataset, name="dataset"),
    path("datasets/<int:pk>/edit/", datasets.dataset_edit, name="dataset-edit"),
    path("datasets/<int:pk>/restore/", datasets.dataset_restore, name="dataset-restore"),
    path("datasets/<int:pk>/remove/", datasets.dataset_remove, name="dataset-remove"),
    path("studies/<slug:slug>/zonings/", zonings.zonings, name="zonings"),
    path("studies/<slug:slug>/groups/delete/", zonings.group_delete, name="group-delete"),
    path("studies/<slug:slug>/commodities/", zonings.commodities, name="commodities"),
    path("studies/<slug:slug>/correspondences/", zonings.correspondence_new, name="correspondence-new"),
    path("zonings/<int:pk>/delete/", zonings.zoning_delete, name="zoning-delete"),
    path("correspondences/<int:pk>/", zonings.correspondence, name="correspondence"),
    path("correspondences/<int:pk>/delete/", zonings.correspondence_delete, name="correspondence-delete"),
]
