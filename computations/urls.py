from django.urls import path

from computations import pages

urlpatterns = [
    path("studies/<slug:slug>/models/", pages.models, name="models"),
    path("studies/<slug:slug>/models/<slug:method>/", pages.computation_new, name="computation-new"),
    path("studies/<slug:slug>/specifications/", pages.specifications, name="specifications"),
    path("computations/<int:pk>/", pages.computation, name="computation"),
    path("computations/<int:pk>/cancel/", pages.computation_cancel, name="computation-cancel"),
    path("computations/<int:pk>/save/", pages.computation_save, name="computation-save"),
    path("computations/<int:pk>/delete/", pages.computation_delete, name="computation-delete"),
]
