#pragma warning disable CA1310 // Rules are written in the forms that become SQL.

namespace Behalf.Manual.Tests.Rules.Trees;

// begin-snippet: trees-model
public sealed class Folder
{
    public int Id { get; set; }
    public string Path { get; set; } = ""; // The ids from the root down to this folder, such as "/1/4/".
}

public sealed class Document
{
    public int Id { get; set; }
    public int FolderId { get; set; }
    public Folder Folder { get; set; } = null!;
    public string Title { get; set; } = "";
}

public sealed class FolderAccess
{
    public int Id { get; set; }
    public string Subject { get; set; } = ""; // The id in the user's sign-in cookie or token.
    public int FolderId { get; set; }
    public Folder Folder { get; set; } = null!;
}
// end-snippet

// begin-snippet: trees-actor
public sealed record Member(ActorKey Key, IReadOnlyList<string> Paths) : IActor;

public sealed class MemberResolver(AppDb db) : IActorResolver<Member>
{
    public async ValueTask<Member?> ResolveAsync(ActorKey key, CancellationToken ct)
    {
        List<string> paths = await db.FolderAccesses
            .Where(access => access.Subject == key.User)
            .Select(access => access.Folder.Path)
            .ToListAsync(ct);
        return new Member(new ActorKey(key.User), paths);
    }
}
// end-snippet

// begin-snippet: trees-policy
public sealed class FolderPolicy : Policy<Member, Folder>
{
    public FolderPolicy() => Allow(Access.Read, (me, folder) => me.Paths.Any(path => folder.Path.StartsWith(path)));
}

public sealed class DocumentPolicy : Policy<Member, Document>
{
    public DocumentPolicy() => Allow(Access.All, (me, doc) => me.Paths.Any(path => doc.Folder.Path.StartsWith(path)));
}

public sealed class FolderAccessPolicy : Policy<Member, FolderAccess>
{
    public FolderAccessPolicy() => Allow(Access.Read, (me, access) => access.Subject == me.Key.User);
}
// end-snippet

public sealed class AppDb(DbContextOptions<AppDb> options) : DbContext(options)
{
    public DbSet<Folder> Folders => Set<Folder>();
    public DbSet<Document> Documents => Set<Document>();
    public DbSet<FolderAccess> FolderAccesses => Set<FolderAccess>();
}

public sealed class TreeTests : RecipeTest<AppDb>
{
    protected override object[] Rows =>
    [
        new Folder { Id = 1, Path = "/1/" },
        new Folder { Id = 4, Path = "/1/4/" },
        new Folder { Id = 9, Path = "/1/4/9/" },
        new Folder { Id = 40, Path = "/1/40/" },
        new Document { Id = 1, FolderId = 1, Title = "above" },
        new Document { Id = 2, FolderId = 4, Title = "here" },
        new Document { Id = 3, FolderId = 9, Title = "below" },
        new Document { Id = 4, FolderId = 40, Title = "beside" },
        new FolderAccess { Subject = "clerk", FolderId = 4 },
    ];

    [Fact]
    public async Task Access_to_a_folder_reaches_down_and_neither_up_nor_sideways()
    {
        Assert.Equal("""200 ["below","here"]""", await SendAsync("clerk", "GET /documents"));
        Assert.Equal("200 []", await SendAsync("stranger", "GET /documents"));
    }

    [Fact]
    public async Task A_document_moves_only_inside_the_users_folders_and_no_folder_moves()
    {
        Member clerk = await ResolveAsync<Member>("clerk");

        await SaveAsync(clerk, async db => (await db.Documents.FindAsync(2))!.FolderId = 9);

        await RefusedAsync(clerk, async db => (await db.Documents.FindAsync(2))!.FolderId = 40);
        await RefusedAsync(clerk, async db => await db.AddAsync(new Document { FolderId = 1 }));
        await RefusedAsync(clerk, async db => (await db.Folders.FindAsync(9))!.Path = "/1/4/");
    }

    protected override void Register(WebApplicationBuilder builder)
    {
        // begin-snippet: trees-register
        builder.Services.AddBehalf<Member>().Strict().AddWeb().AddResolver<MemberResolver>()
            .AddPolicy<FolderPolicy>().AddPolicy<DocumentPolicy>().AddPolicy<FolderAccessPolicy>();
        // end-snippet
    }

    protected override void Map(WebApplication app)
    {
        // begin-snippet: trees-use
        app.MapGet("/documents", (AppDb db) => db.Documents.Select(doc => doc.Title).Order().ToListAsync())
            .RequireActor();
        // end-snippet
    }
}
