from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from dss.accounts import pages

urlpatterns = [
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-in/<str:code>/", pages.sign_in_by_link, name="sign-in-link"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/", pages.account, name="account"),
    path("account/tokens/<int:pk>/revoke/", pages.revoke_token, name="token-revoke"),
]
