from django.urls import path

from dss.datasets import pages

urlpatterns = [
    path("studies/<slug:slug>/data/", pages.data, name="data"),
    path("datasets/<int:pk>/", pages.dataset, name="dataset"),
]
