from django.urls import path

from dss.uploads import pages

urlpatterns = [
    path("studies/<slug:slug>/uploads/", pages.upload_new, name="upload-new"),
    path("uploads/<int:pk>/", pages.upload, name="upload"),
    path("uploads/<int:pk>/store/", pages.upload_store, name="upload-store"),
    path("uploads/<int:pk>/cancel/", pages.upload_cancel, name="upload-cancel"),
    path("uploads/<int:pk>/discard/", pages.upload_discard, name="upload-discard"),
    path("study-uploads/<int:pk>/", pages.study_upload, name="study-upload"),
]
