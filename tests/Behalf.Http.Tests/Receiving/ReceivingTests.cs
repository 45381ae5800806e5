using System.Security.Claims;
using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Behalf.TestApps.Office;
using Microsoft.AspNetCore.Authentication;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;

namespace Behalf.Http.Tests;

public sealed class ReceivingTests(ReceivingTests.Shared shared) : IClassFixture<ReceivingTests.Shared>
{
    private const long Now = 1767225600;

    [Theory]
    [InlineData("nothing", "200 clerk-a")]
    [InlineData("unknown members", "200 clerk-a")]
    [InlineData("expired", "401")]
    [InlineData("never expires", "401")]
    [InlineData("expires next year", "401")]
    [InlineData("not valid yet", "401")]
    [InlineData("altered", "401")]
    [InlineData("unsigned", "401")]
    [InlineData("oversized", "401")]
    [InlineData("another audience", "401")]
    [InlineData("unknown issuer", "401")]
    [InlineData("unknown key", "401")]
    [InlineData("another issuer's key", "401")]
    [InlineData("another type", "401")]
    [InlineData("no calling service", "401")]
    [InlineData("another calling service", "401")]
    [InlineData("no stamp", "401")]
    [InlineData("another subject", "401")]
    [InlineData("anonymous", "401")]
    [InlineData("unknown user", "401")]
    [InlineData("not a token", "401")]
    public async Task A_token_is_accepted_only_if_nothing_is_wrong_with_it(string fault, string expected) =>
        Assert.Equal(expected, await AskAsync(shared.Billing, "/me", TokenWith(fault)));

    [Theory]
    [InlineData("expired", "401")]
    [InlineData("altered", "401")]
    [InlineData("unsigned", "401")]
    [InlineData("oversized", "401")]
    [InlineData("another audience", "401")]
    [InlineData("another type", "200 anonymous")]
    [InlineData("not a token", "200 anonymous")]
    public async Task An_open_endpoint_refuses_a_bad_actor_token_and_ignores_other_tokens(string fault, string expected) =>
        Assert.Equal(expected, await AskAsync(shared.Billing, "/who", TokenWith(fault)));

    [Theory]
    [InlineData(".")]
    [InlineData("%.b.c")]
    [InlineData("YQ.b.c")]
    [InlineData("W10.b.c")]
    [InlineData("eyJ0eXAiOjF9.b.c")]
    public async Task A_token_whose_header_cannot_be_read_is_not_taken_for_an_actor_token(string token) =>
        Assert.Equal("200 anonymous", await AskAsync(shared.Billing, "/who", token));

    [Fact]
    public async Task A_version_1_token_is_read_and_its_trail_continues()
    {
        await using Billing billing = await Billing.StartAsync();
        using var key = RSA.Create();
        key.ImportFromPem(Fixture.Read("token-v1-public-key.pem"));
        billing.TrustedKeys = [new RsaSecurityKey(key.ExportParameters(includePrivateParameters: false))];

        Assert.Equal("200 owner/south/acme: PATCH /orders/7 > call from front > GET /trail", await AskAsync(billing, "/trail", Fixture.Read("token-v1.jwt")));
        billing.Clock.Advance(TimeSpan.FromSeconds(71));
        Assert.Equal("401", await AskAsync(billing, "/trail", Fixture.Read("token-v1.jwt")));
    }

    [Fact]
    public async Task A_version_2_token_carries_the_impersonator_whom_the_receiver_checks_again()
    {
        await using Billing billing = await Billing.StartAsync();
        Assert.Equal("200 clerk-a by boss", await Member.AByBoss.DoesAsync(() => billing.Caller().AskAsync("/me")));
        using var key = RSA.Create();
        key.ImportFromPem(Fixture.Read("token-v2-public-key.pem"));
        billing.TrustedKeys = [new RsaSecurityKey(key.ExportParameters(includePrivateParameters: false))];
        using HttpClient client = billing.Site.Visitor();
        (string, string) token = ("Authorization", $"Bearer {Fixture.Read("token-v2.jwt")}");

        Assert.Equal("200 clerk-a by boss", await client.AskAsync("/me", token));
        billing.Site.Staff.Demote(Member.Boss);
        Assert.Equal("401", await client.AskAsync("/me", token));
    }

    [Fact]
    public async Task The_receiver_decides_the_rights()
    {
        await using Billing billing = await Billing.StartAsync();
        billing.Site.Staff.Demote(Member.Boss);

        Assert.Equal("200 boss", await Member.Boss.DoesAsync(() => billing.Caller().AskAsync("/me")));
    }

    [Theory]
    [InlineData("local-7", "south", "acme", "200 local-7/south/acme")]
    [InlineData("owner", "north", "acme", "401")]
    [InlineData("owner", "south", "globex", "401")]
    [InlineData("owner", null, "acme", "401")]
    [InlineData("owner", "south", null, "200 owner/south")]
    public async Task The_receivers_resolver_cannot_move_the_call(string user, string? profile, string? tenant, string expected)
    {
        await using Billing billing = await Billing.StartAsync();
        billing.Site.Staff.Answer = _ => new(new(user, profile, tenant), 1);

        Assert.Equal(expected, await new Member(new("owner", "south", "acme"), 1).DoesAsync(() => billing.Caller().AskAsync("/me")));
    }

    [Fact]
    public async Task A_header_cannot_change_the_profile_that_was_signed()
    {
        using IDisposable actor = Current.As(Member.OwnerSouth);
        HttpClient client = shared.Billing.Caller();

        Assert.Equal("403", await client.AskAsync("/me", ("X-Profile", "north")));
        Assert.Equal("200 owner/south", await client.AskAsync("/me", ("X-Profile", "south")));
    }

    [Fact]
    public async Task A_claims_transformation_neither_loses_the_stamp_nor_can_issue_one()
    {
        await using Billing billing = await Billing.StartAsync(add: services => services.AddSingleton<IClaimsTransformation, Rebuilding>());
        using HttpClient browser = await billing.Site.SignInAsync("clerk-a");

        Assert.Equal("200 owner/south", await Member.OwnerSouth.DoesAsync(() => billing.Caller().AskAsync("/me")));
        Assert.Equal("200 clerk-a", await browser.AskAsync("/who"));
    }

    [Fact]
    public async Task Keys_rotate_without_a_restart()
    {
        await using Billing billing = await Billing.StartAsync();
        using IDisposable actor = Current.As(Member.A);
        HttpClient client = billing.Caller();
        string old = (await client.GetStringAsync("/token"))["Bearer ".Length..];
        SigningCredentials next = Billing.NewKey();

        billing.TrustedKeys = [.. billing.TrustedKeys, Billing.PublicPartOf(next)];
        billing.SigningKey = next;
        Assert.Equal(("200 clerk-a", "200 clerk-a"), (await client.AskAsync("/me"), await AskAsync(billing, "/me", old)));

        billing.TrustedKeys = [Billing.PublicPartOf(next)];
        Assert.Equal(("200 clerk-a", "401"), (await client.AskAsync("/me"), await AskAsync(billing, "/me", old)));
    }

    private static async Task<string> AskAsync(Billing billing, string path, string token)
    {
        using HttpClient client = billing.Site.Visitor();
        return await client.AskAsync(path, ("Authorization", $"Bearer {token}"));
    }

    private string TokenWith(string fault)
    {
        var stamp = new JsonObject { ["version"] = 1, ["state"] = "Actor", ["key"] = new JsonObject { ["user"] = "clerk-a" } };
        var claims = new JsonObject
        {
            ["iss"] = "front",
            ["aud"] = "billing",
            ["sub"] = "clerk-a",
            ["act"] = new JsonObject { ["sub"] = "front" },
            ["exp"] = Now + 60,
            ["behalf"] = stamp,
        };
        _ = fault switch
        {
            "unknown members" => (claims["later"] = 1, stamp["later"] = 2, stamp["version"] = 2),
            "expired" => claims["exp"] = Now - 11,
            "never expires" => claims.Remove("exp"),
            "expires next year" => claims["exp"] = Now + 31_536_000,
            "not valid yet" => claims["nbf"] = Now + 30,
            "oversized" => claims["padding"] = new string('x', 8000),
            "another audience" => claims["aud"] = "shipping",
            "unknown issuer" => (claims["iss"] = "stranger", claims["act"]!["sub"] = "stranger"),
            "no calling service" => claims.Remove("act"),
            "another calling service" => claims["act"]!["sub"] = "other",
            "no stamp" => claims.Remove("behalf"),
            "another subject" => claims["sub"] = "clerk-b",
            "anonymous" => (stamp["state"] = "Anonymous", stamp.Remove("key"), claims["sub"] = "front"),
            "unknown user" => (claims["sub"] = "stranger", stamp["key"]!["user"] = "stranger"),
            _ => (object)claims,
        };
        SigningCredentials key = fault switch
        {
            "unknown key" => Billing.NewKey(),
            "another issuer's key" => shared.Billing.OtherServiceKey,
            _ => shared.Billing.SigningKey,
        };
        string token = new JsonWebTokenHandler { SetDefaultTimesOnTokenCreation = false }
            .CreateToken(claims.ToJsonString(), key, new Dictionary<string, object> { ["typ"] = fault == "another type" ? "JWT" : "behalf+jwt" });
        string[] parts = token.Split('.');
        return fault switch
        {
            "altered" => $"{parts[0]}.{Base64UrlEncoder.Encode(claims.ToJsonString().Replace("clerk-a", "clerk-b"))}.{parts[2]}",
            "unsigned" => $"{Base64UrlEncoder.Encode("""{"alg":"none","typ":"behalf+jwt"}""")}.{parts[1]}.",
            "not a token" => "clerk-a",
            _ => token,
        };
    }

    private sealed class Rebuilding : IClaimsTransformation
    {
        public Task<ClaimsPrincipal> TransformAsync(ClaimsPrincipal principal) => Task.FromResult(
            new ClaimsPrincipal(new ClaimsIdentity([new("behalf", """{"version":1,"state":"System","reason":"claimed"}"""), .. principal.Claims], "rebuilt")));
    }

    public sealed class Shared : IAsyncLifetime
    {
        public Billing Billing { get; private set; } = null!;

        public async ValueTask InitializeAsync() => Billing = await Billing.StartAsync(allowSystem: true);

        public ValueTask DisposeAsync() => Billing.DisposeAsync();
    }
}
