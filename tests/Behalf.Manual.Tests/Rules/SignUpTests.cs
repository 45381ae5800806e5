using System.Security.Claims;
using Microsoft.AspNetCore.Identity;

namespace Behalf.Manual.Tests.Rules.SignUp;

// begin-snippet: sign-up-model
[Index(nameof(Email), IsUnique = true)]
public sealed class Account
{
    public string Id { get; set; } = Guid.NewGuid().ToString();
    public string Email { get; set; } = "";
    public string PasswordHash { get; set; } = "";
    public bool IsAdmin { get; set; }
}

public sealed record Member(ActorKey Key, bool IsAdmin) : IActor;

public sealed class MemberResolver(AppDb db) : IActorResolver<Member>
{
    public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct)
    {
        Account? account = await db.Accounts.SingleOrDefaultAsync(account => account.Id == key.User, ct);
        return account is null ? null : new Member(new ActorKey(account.Id), account.IsAdmin);
    }
}
// end-snippet

// begin-snippet: sign-up-policy
public sealed class AccountPolicy : Policy<Member, Account>
{
    public static readonly Pass<string> Address = new("address");

    public AccountPolicy()
    {
        Allow(Access.Read | Access.Update, (me, account) => account.Id == me.Key.User);
        AllowAnyone(Access.Read | Access.Create, account => account.Email == Address.Value);

        // Those rules reach every field, so close the ones that are not the user's to choose or to see.
        Field(account => account.IsAdmin).WritableIf((me, account) => me.IsAdmin);
        Field(account => account.PasswordHash).ReadableIf((me, account) => false).WritableIf((me, account) => true);
    }
}
// end-snippet

// begin-snippet: sign-up-input
public sealed record Credentials(string Email, string Password);
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Account> Accounts => Set<Account>();
}

public sealed class SignUpTests : RecipeTest<AppDb>
{
    private static readonly Credentials New = new("new@example.com", "a long password");

    protected override object[] Rows => [new Account { Email = "old@example.com" }];

    [Fact]
    public async Task A_visitor_signs_up_once_signs_in_and_then_sees_their_account_without_its_hash()
    {
        Assert.Equal("201", await SendAsync("visitor", "POST /sign-up", New));
        Assert.Equal("409", await SendAsync("visitor", "POST /sign-up", New));
        Assert.Equal("401", await SendAsync("visitor", "POST /sign-in", New with { Password = "a guess" }));
        Assert.Equal("200 []", await SendAsync("visitor", "GET /accounts"));

        Assert.Equal("200", await SendAsync("visitor", "POST /sign-in", New));

        Assert.Matches(
            """^200 \[{"id":"[^"]+","email":"new@example.com","isAdmin":false}\]$""",
            await SendAsync("visitor", "GET /accounts"));
    }

    [Theory]
    [InlineData("other@example.com", false)]
    [InlineData("new@example.com", true)]
    public Task The_pass_admits_neither_another_address_nor_an_admin(string email, bool isAdmin) =>
        RefusedAsync(null, async db =>
        {
            using IDisposable address = Current.With(AccountPolicy.Address, New.Email);
            db.Add(new Account { Email = email, IsAdmin = isAdmin });
            await db.SaveChangesAsync();
        });

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: sign-up-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>().AddPolicy<AccountPolicy>();
        // end-snippet
    }

    protected override void Map(WebApplication app)
    {
        // begin-snippet: sign-up-use
        var hasher = new PasswordHasher<Account>();

        app.MapPost("/sign-up", async (AppDb db, Credentials input) =>
        {
            using IDisposable pass = Current.With(AccountPolicy.Address, input.Email);
            if (await db.Accounts.AnyAsync(account => account.Email == input.Email))
            {
                return Results.Conflict();
            }

            var account = new Account { Email = input.Email };
            account.PasswordHash = hasher.HashPassword(account, input.Password);
            db.Accounts.Add(account);
            await db.SaveChangesAsync();
            return Results.Created();
        }).AllowAnonymous();

        app.MapPost("/sign-in", async (AppDb db, Credentials input) =>
        {
            using IDisposable pass = Current.With(AccountPolicy.Address, input.Email);
            Account? account = await db.Accounts.SingleOrDefaultAsync(account => account.Email == input.Email);
            if (account is null
                || hasher.VerifyHashedPassword(account, account.PasswordHash, input.Password)
                    == PasswordVerificationResult.Failed)
            {
                return Results.Unauthorized();
            }

            return Results.SignIn(new(new ClaimsIdentity([new(ClaimTypes.NameIdentifier, account.Id)], "password")));
        }).AllowAnonymous();
        // end-snippet

        app.MapGet("/accounts", (AppDb db) => db.Accounts.ToListAsync()).AllowAnonymous();
    }
}
